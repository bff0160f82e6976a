//! Importing and exporting PLCopen XML.

use std::path::PathBuf;

use egui_phosphor::regular as icons;
use stator_model::project::plcopen::Import;

use super::projects::typed_path;
use super::{Dialog, Fields, Form, Modal};
use crate::cli::plcopen;
use crate::window::request::{Destination, Request, Requests};
use crate::window::session::Session;
use crate::window::shell::picker::{Picker, Sought};
use crate::window::widgets;

pub fn import_plcopen(system_dialogs: bool) -> Modal<()> {
    Modal::new(ImportForm {
        file: String::new(),
        folder: String::new(),
        system_dialogs,
        picker: None,
        read: None,
    })
}

impl Dialog {
    pub fn export_plcopen(session: &Session) -> Self {
        let project = session.project();
        let file = project.root.join(format!("{}.xml", project.name)).display().to_string();
        Self::new(ExportForm { file, replaces: None, omissions: None })
    }
}

fn list(fields: &mut Fields, heading: &str, omissions: &[String]) {
    fields.prose(heading);
    omissions.iter().for_each(|what| fields.prose(&format!("• {what}")));
}

struct ImportForm {
    file: String,
    folder: String,
    system_dialogs: bool,
    picker: Option<Picker>,
    /// A document with omissions, which wait to be seen.
    read: Option<(PathBuf, Import)>,
}

impl Form<()> for ImportForm {
    fn title(&self) -> String {
        "Import PLCopen XML".to_owned()
    }

    fn width(&self) -> f32 {
        560.0
    }

    fn show(&mut self, fields: &mut Fields, (): &()) {
        match Picker::answer(&mut self.picker) {
            Some(Ok(file)) => self.file = file.display().to_string(),
            Some(Err(_)) => self.system_dialogs = false,
            None => {}
        }
        let room = if self.system_dialogs { 34.0 } else { 0.0 };
        fields.text_with("Document", "An .xml file", &mut self.file, room, |ui, _| {
            if self.system_dialogs
                && widgets::icon_button(ui, icons::FOLDER_OPEN, "Choose a document").clicked()
            {
                self.picker = Some(Picker::open(ui.ctx(), Sought::Document));
            }
        });
        fields.text("New folder", "Beside the document, with its name", &mut self.folder);
        self.read.take_if(|(file, _)| *file != typed_path(&self.file));
        if let Some((_, import)) = &self.read {
            list(fields, "These parts cannot be converted:", &import.omissions);
        }
    }

    fn answers(&self) -> &'static [&'static str] {
        &["Import"]
    }

    fn answer(&mut self, _: usize, (): &mut (), requests: &mut Requests) -> Result<(), String> {
        let file = typed_path(&self.file);
        let is_seen = self.read.is_some();
        let import = plcopen::read(&file).map_err(|error| error.to_string())?;
        if !is_seen && !import.omissions.is_empty() {
            self.read = Some((file, import));
            return Err("Press Import again to go on without them.".to_owned());
        }
        let folder = if self.folder.trim().is_empty() {
            file.with_extension("")
        } else {
            typed_path(&self.folder)
        };
        import.write_to(&folder).map_err(|error| error.to_string())?;
        requests.push(Request::Leave(Destination::Project(folder)));
        Ok(())
    }
}

struct ExportForm {
    file: String,
    /// The existing file that the user was warned of.
    replaces: Option<PathBuf>,
    omissions: Option<Vec<String>>,
}

impl Form<Session> for ExportForm {
    fn title(&self) -> String {
        "Export PLCopen XML".to_owned()
    }

    fn width(&self) -> f32 {
        560.0
    }

    fn show(&mut self, fields: &mut Fields, session: &Session) {
        fields.text("Document", "An .xml file", &mut self.file);
        let omissions =
            self.omissions.get_or_insert_with(|| plcopen::document(session.project()).omissions);
        if !omissions.is_empty() {
            list(fields, "Stator reads all of it back. Other tools will not find:", omissions);
        }
    }

    fn answers(&self) -> &'static [&'static str] {
        &["Export"]
    }

    fn answer(
        &mut self,
        _: usize,
        session: &mut Session,
        requests: &mut Requests,
    ) -> Result<(), String> {
        let file = session.project().absolute(&typed_path(&self.file));
        if file.exists() && self.replaces.replace(file.clone()).as_ref() != Some(&file) {
            return Err("This file exists. Press Export again to replace it.".to_owned());
        }
        // Only the model has the text that is not saved yet.
        let model =
            session.current_model().ok_or("The project is still being checked; try again.")?;
        plcopen::write(model.project(), &file)?;
        requests.inform(format!("Exported to {}.", file.display()));
        Ok(())
    }
}
