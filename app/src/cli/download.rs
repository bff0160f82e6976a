//! `stator download` and `stator revert`.

use std::io::{self, IsTerminal, Write};

use stator_controller::{ChangePlan, Client, Effect};
use stator_image::Image;

use super::build::Optimisation;
use super::online::Connection;
use super::outcome::{Exit, Failure, Outcome, Report, counted};
use super::sources::Sources;
use crate::window::pack_sources;

#[derive(clap::Args)]
pub struct Download {
    #[command(flatten)]
    sources: Sources,
    /// Replace the program between two cycles, and keep the values of its variables
    #[arg(long)]
    online_change: bool,
    /// Only show what an online change would keep, initialise and lose
    #[arg(long, requires = "online_change")]
    dry_run: bool,
    /// Do not ask at a terminal before values are lost
    #[arg(short, long)]
    yes: bool,
    /// Send the project's files along, so that the workbench can open them from the controller
    #[arg(long)]
    with_sources: bool,
    #[command(flatten)]
    optimisation: Optimisation,
    #[command(flatten)]
    connection: Connection,
}

impl Download {
    pub fn run(self, report: &mut Report) -> Outcome {
        let mut client = self.connection.open()?;
        let (mut image, model) =
            self.sources.image(report, &self.optimisation.options(client.target()?))?;
        if self.with_sources {
            let model = model
                .ok_or_else(|| Failure::usage("--with-sources needs a project, not an image"))?;
            image.sources = pack_sources(model.project()).map_err(Failure::usage)?;
        }
        if self.online_change {
            return change(report, &mut client, Some(&image), self.dry_run, self.yes);
        }
        client.download(&image)?;
        report.result(format_args!("{} ({:08x}) is started", image.name, image.checksum()));
        Ok(Exit::Fine)
    }
}

#[derive(clap::Args)]
pub struct Revert {
    /// By download instead of online change, as is needed after a fault
    #[arg(long)]
    download: bool,
    /// Only show what the online change would keep, initialise and lose
    #[arg(long, conflicts_with = "download")]
    dry_run: bool,
    /// Do not ask at a terminal before values are lost
    #[arg(short, long)]
    yes: bool,
    #[command(flatten)]
    connection: Connection,
}

impl Revert {
    pub fn run(self, report: &mut Report) -> Outcome {
        let mut client = self.connection.open()?;
        if !self.download {
            return change(report, &mut client, None, self.dry_run, self.yes);
        }
        client.download_previous()?;
        report.result("the previous program is started");
        Ok(Exit::Fine)
    }
}

fn change(
    report: &Report,
    client: &mut Client,
    image: Option<&Image>,
    dry_run: bool,
    yes: bool,
) -> Outcome {
    let plan = client.plan(image)?;
    show(report, &plan);
    if dry_run {
        return Ok(Exit::Fine);
    }
    let is_risky = plan
        .effects
        .iter()
        .any(|(effect, _)| matches!(effect, Effect::Lost | Effect::AddressMoves));
    if is_risky && !yes && io::stdin().is_terminal() && !is_confirmed() {
        return Err(Failure::refusal("nothing was changed"));
    }
    let pause = client.change(image, &plan)?;
    report.result(format_args!("changed; the tasks were held for {pause:.0?}"));
    Ok(Exit::Fine)
}

fn show(report: &Report, plan: &ChangePlan) {
    report.result(format_args!("{:<14} {}", "kept", counted(plan.kept as usize, "variable")));
    for (effect, what) in &plan.effects {
        report.result(format_args!("{:<14} {what}", effect.name()));
    }
    if plan.effects.iter().any(|(effect, _)| *effect == Effect::AddressMoves) {
        report.result("note: typed pointers follow what moves; an address in a PVOID, a union or a buffer does not");
    }
}

fn is_confirmed() -> bool {
    let mut answer = String::new();
    let asked = write!(io::stderr(), "Make this change? [y/N] ")
        .and_then(|()| io::stdin().read_line(&mut answer));
    asked.is_ok() && matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
}
