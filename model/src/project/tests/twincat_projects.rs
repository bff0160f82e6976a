use std::time::Duration;

use super::twincat_documents::PUMP;
use super::*;

const TASK: &str = r#"<TcPlcObject>
  <Task Name="PlcTask">
    <CycleTime>5000</CycleTime>
    <Priority>20</Priority>
    <PouCall>
      <Name>FB_Pump</Name>
    </PouCall>
  </Task>
</TcPlcObject>"#;

const LISTING: &str = r#"<Project xmlns="http://schemas.microsoft.com/developer/msbuild/2003">
  <PropertyGroup>
    <Name>Plant</Name>
  </PropertyGroup>
  <ItemGroup>
    <Compile Include="Gone.TcPOU" />
    <Compile Include="Old.TcPOU">
      <ExcludeFromBuild>true</ExcludeFromBuild>
    </Compile>
    <Compile Include="PlcTask.TcTTO" />
    <Compile Include="POUs\fb_pump.TcPOU" />
  </ItemGroup>
  <ItemGroup>
    <Folder Include="POUs" />
  </ItemGroup>
  <ItemGroup>
    <PlaceholderReference Include="Drives">
      <DefaultResolution>[My Drives], * (Us)</DefaultResolution>
      <Namespace>Drv</Namespace>
      <Parameters>
        <Parameter ListName="PARAM" xmlns=""><Key>AXES</Key><Value>4</Value></Parameter>
      </Parameters>
    </PlaceholderReference>
    <LibraryReference Include="Tc2_Standard,newest,Beckhoff" />
    <LibraryReference Include="Vision,1.0,Them" />
  </ItemGroup>
</Project>"#;

fn library(title: &str) -> String {
    format!("<Project><PropertyGroup><Title>{title}</Title></PropertyGroup></Project>")
}

fn solution() -> TempDir {
    folder(&[
        ("LICENSE", ""),
        ("All.sln", r#"Project("{1}") = "System", "System\System.tsproj", "{2}""#),
        (
            "System/System.tsproj",
            r#"<TcSmProject><Task Priority="20" CycleTime="50000"><Name>PlcTask</Name></Task>
            <Plc><Project File="Plant.xti"/><Project PrjFilePath="..\Lib\Lib.plcproj"/></Plc></TcSmProject>"#,
        ),
        (
            "System/_Config/PLC/Plant.xti",
            r#"<Item><Project PrjFilePath="..\..\Plant\Plant.plcproj"/></Item>"#,
        ),
        ("System/Plant/Plant.plcproj", LISTING),
        ("System/Plant/PlcTask.TcTTO", TASK),
        ("System/Plant/POUs/FB_Pump.TcPOU", PUMP),
        ("System/Plant/Old.TcPOU", "broken"),
        ("System/Plant/Unlisted.TcPOU", "broken"),
        ("Lib/Lib.plcproj", &library("my drives")),
    ])
}

#[test]
fn every_way_in_leads_to_the_application() {
    let root = solution();
    for path in ["", "All.sln", "System/System.tsproj", "System/Plant/Plant.plcproj"] {
        let project = open(root.path().join(path));
        assert_eq!(project.name, "Plant");
        assert_eq!(own_paths(&project), ["POUs/FB_Pump.TcPOU"]);
        assert_eq!(project.tasks[0].interval, Duration::from_millis(5));
        assert_eq!(project.warnings[0].line, Some(6));
    }
}

#[test]
fn libraries_are_siblings_built_in_found_in_a_folder_or_missing() {
    let root = solution();
    let project = open(&root);
    let own = project.library(LibraryId::PROJECT);
    assert_eq!(
        [&own.references[0].namespace, &own.references[1].namespace],
        ["Drv", "Tc2_Standard"]
    );
    assert_eq!(project.library(own.references[0].library).parameters[0].value, "4");
    assert_eq!(own.missing[0].title, "Vision");

    let libraries = folder(&[("deep/V.plcproj", &library("Vision"))]);
    let options = OpenOptions { library_folders: vec![libraries.path().into()], dialect: None };
    assert_eq!(Project::open(&root, &options).unwrap().libraries[0].missing, []);
}

#[test]
fn several_applications_are_offered_as_choices() {
    let root = folder(&[("a/A.plcproj", &library("A")), ("b/B.plcproj", &library("B"))]);
    assert_eq!(refusal(&root).choices.len(), 2);
}

#[test]
fn malformed_xml_names_its_line() {
    for (xml, line) in [
        (PUMP.replace("</Get>", "</Set>"), 27),
        (PUMP[..PUMP.find("Ramp();").unwrap()].to_owned(), 11),
    ] {
        let root = folder(&[("A.TcPOU", &xml)]);
        assert_eq!(refusal(root.path().join("A.TcPOU")).line, Some(line));
    }
}

#[test]
fn a_new_pou_is_listed_and_deleting_it_restores_the_list() {
    let root = solution();
    let project = open(&root);
    let text = "INTERFACE I_Valve\n\nMETHOD Open : BOOL\nEND_METHOD\nEND_INTERFACE\n";
    let path = project.create_file(Path::new("Parts"), "I_Valve", text).unwrap();
    let entry = "<Compile Include=\"Parts\\I_Valve.TcIO\">\n      <SubType>Code</SubType>\n    </Compile>\n    <Compile Include=\"Plc";
    let folder = "<Folder Include=\"Parts\" />\n    <Folder ";
    let expected = LISTING.replace("<Compile Include=\"Plc", entry).replace("<Folder ", folder);
    assert_eq!(on_disk(&project, "Plant.plcproj"), expected);
    let reopened = project.reopen().unwrap();
    assert_eq!(&*reopened.file(reopened.file_at(&path).unwrap()).text, text);

    project.move_path(Path::new("Parts"), Path::new("Valves (new)")).unwrap();
    assert!(
        own_paths(&project.reopen().unwrap()).contains(&"Valves (new)/I_Valve.TcIO".to_owned())
    );
    project.delete_path(Path::new("Valves (new)")).unwrap();
    assert_eq!(on_disk(&project, "Plant.plcproj"), LISTING);
}

#[test]
fn a_program_of_a_task_is_found_in_the_task_file() {
    let root = solution();
    let setting = crate::project::Setting::Program { task: 0, program: 0 };
    let (file, bytes) = open(&root).place_of(setting).unwrap();
    assert_eq!(file.path, Path::new("PlcTask.TcTTO"));
    assert_eq!(&file.text[bytes], "<Name>FB_Pump</Name>");
}

#[test]
fn a_renamed_pou_takes_its_file_its_entry_and_its_task_along() {
    let root = solution();
    let mut project = open(&root);
    let text = project.file(FIRST).text.replace("FB_Pump", "FB_Fan");
    assert_eq!(project.save(FIRST, &text).unwrap(), Path::new("POUs/FB_Fan.TcPOU"));
    assert_eq!(on_disk(&project, "POUs/FB_Fan.TcPOU"), PUMP.replace("FB_Pump", "FB_Fan"));
    assert_eq!(on_disk(&project, "Plant.plcproj"), LISTING.replace("fb_pump", "FB_Fan"));
    assert_eq!(on_disk(&project, "PlcTask.TcTTO"), TASK.replace("FB_Pump", "FB_Fan"));
}

#[test]
fn a_variable_list_is_named_by_its_file() {
    let root = solution();
    let project = open(&root);
    let path = project.create_file(Path::new(""), "GVL", "VAR_GLOBAL\nEND_VAR\n").unwrap();
    project.move_path(&path, Path::new("IO.TcGVL")).unwrap();
    let project = project.reopen().unwrap();
    assert_eq!(project.file(project.file_at(Path::new("IO.TcGVL")).unwrap()).list_name, "IO");
}

#[test]
fn a_task_is_changed_in_both_files_that_describe_it() {
    let root = solution();
    let project = open(&root);
    let mut settings = project.settings().unwrap();
    settings.tasks[0].interval = Duration::from_millis(2);
    settings.tasks[0].programs.push("Second".into());
    settings.defines = vec!["SIMULATED".into()];
    project.write_settings(&settings).unwrap();
    assert_eq!(project.settings().unwrap(), settings);
    assert!(on_disk(&project, "../System.tsproj").contains("CycleTime=\"20000\""));
    settings.tasks.clear();
    assert!(project.write_settings(&settings).unwrap_err().message.contains("in TwinCAT"));
}

#[test]
fn an_excluded_member_is_hidden_and_kept() {
    let root = solution();
    let excluded = r#"<SubObject Include="FB_Pump.Start"><ExcludeFromBuild>true</ExcludeFromBuild></SubObject><Folder "#;
    fs::write(
        root.path().join("System/Plant/Plant.plcproj"),
        LISTING.replace("<Folder ", excluded),
    )
    .unwrap();
    let mut project = open(&root);
    let text = project.file(FIRST).text.replace("FB_Pump", "FB_Fan");
    project.save(FIRST, &text).unwrap();
    assert_eq!(on_disk(&project, "POUs/FB_Fan.TcPOU"), PUMP.replace("FB_Pump", "FB_Fan"));
    assert!(!open(&root).file(FIRST).text.contains("METHOD Start"));
}
