//! Fingerprints of a project's text, by which a running program is compared with it.

use stator_image::Part;
use stator_model::project::{FileId, Library, Project};
use stator_model::{Model, Origin};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Two models with the same outline are built from the same text and settings.
pub fn outline(model: &Model) -> Vec<Part> {
    let project = model.project();
    let counts = |library: &Library| !library.built_in && !library.excluded;
    let is_own = |file: FileId| counts(project.library(project.file(file).library));
    let files = project.file_ids().filter(|&file| is_own(file)).map(|file| Part {
        name: String::new(),
        file: path(project, file),
        fingerprint: fingerprint([&*project.file(file).text]),
    });
    let items = model
        .items()
        .filter(|(_, item)| item.origin == Origin::Declared && is_own(item.header.span.file));
    let items = items.map(|(id, item)| {
        let whole = item.header.span;
        let members = model.routines_of(id).map(|routine| model.routine(routine).header.span);
        let outside = members.filter(|member| member.start < whole.start || member.end > whole.end);
        let texts = [whole].into_iter().chain(outside).map(|span| model.text(span));
        let attributes = item.header.attributes.iter().flat_map(|(name, value)| [name, value]);
        Part {
            name: model.qualified_name(id),
            file: path(project, whole.file),
            fingerprint: fingerprint(texts.chain(attributes.map(|text| text.as_str()))),
        }
    });
    let libraries = project.libraries.iter().filter(|library| counts(library));
    let libraries: Vec<_> =
        libraries.map(|it| (&it.name, it.dialect, &it.parameters, &it.defines)).collect();
    let settings = Part {
        name: "Tasks and settings".into(),
        file: String::new(),
        fingerprint: fingerprint([format!("{:?}{libraries:?}", project.tasks).as_str()]),
    };
    items.chain(files).chain([settings]).collect()
}

fn path(project: &Project, file: FileId) -> String {
    project.file(file).path.to_string_lossy().replace('\\', "/")
}

/// XXH3 is the same on every machine, and images keep its results.
fn fingerprint<'a>(texts: impl IntoIterator<Item = &'a str>) -> u64 {
    texts.into_iter().fold(0, |hash, text| xxh3_64_with_seed(text.as_bytes(), hash))
}
