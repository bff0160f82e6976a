//! The workbench's window.
//!
//! A `Session` holds the open project and draws nothing. Views draw it afresh in every frame,
//! change it only by handing it a `Change`, and ask for all else with a `Request`.

mod canvas;
mod chart;
mod class_diagram;
mod command;
mod dialogs;
mod editor;
mod io_mapping;
mod job;
mod online;
mod panels;
mod preferences;
mod request;
mod search;
mod session;
mod shell;
mod theme;
mod tree;
mod widgets;
mod workbench;
mod workspace;

use std::path::PathBuf;

pub(crate) use online::sources::pack as pack_sources;
pub use workbench::{Surroundings, Workbench};

/// Shows the workbench, with the project at `path` if there is one, until the user closes it.
pub fn open(path: Option<PathBuf>) -> Result<(), String> {
    let surroundings = Surroundings {
        state_folder: preferences::state_folder()?,
        executable: std::env::current_exe()
            .map_err(|error| format!("cannot find this program's own file: {error}"))?,
        system_dialogs: true,
    };
    let remembered = preferences::Preferences::load(&surroundings.state_folder);
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../../assets/icon/stator.png"));
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("stator")
        .with_icon(icon.unwrap_or_default())
        .with_inner_size(remembered.size)
        .with_maximized(remembered.maximised)
        .with_min_inner_size([600.0, 340.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let create: eframe::AppCreator =
        Box::new(|start| Ok(Box::new(Workbench::new(&start.egui_ctx, surroundings, path))));
    eframe::run_native("Stator", options, create)
        .map_err(|error| format!("cannot open a window: {error}"))
}
