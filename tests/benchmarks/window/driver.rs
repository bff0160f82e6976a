//! The workbench at 1920×1080, without a screen.

use std::error::Error;
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use egui::accesskit::Node;
use egui::{Context, Event, Key, Modifiers, PointerButton, RawInput, Rect, pos2, vec2};
use stator::window::{Surroundings, Workbench};

pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

pub struct Window {
    pub context: Context,
    pub workbench: Workbench,
    /// Gets a message whenever the window asks for a frame at once.
    pub woken: mpsc::Receiver<()>,
    pub opened: Instant,
    /// Of the last frame, if accessibility is switched on.
    pub nodes: Vec<Node>,
}

impl Window {
    pub fn open(project: PathBuf) -> Self {
        let (opened, context, (waker, woken)) =
            (Instant::now(), Context::default(), mpsc::channel());
        context.set_request_repaint_callback(move |request| {
            if request.delay.is_zero() {
                let _ = waker.send(());
            }
        });
        let state_folder = project.with_extension("state");
        let surroundings = Surroundings {
            state_folder,
            executable: env!("CARGO_BIN_EXE_stator").into(),
            system_dialogs: false,
        };
        Self {
            workbench: Workbench::new(&context, surroundings, Some(project)),
            context,
            woken,
            opened,
            nodes: Vec::new(),
        }
    }

    /// Says how long it took.
    pub fn frame(&mut self, events: Vec<Event>) -> Duration {
        self.woken.try_iter().for_each(drop);
        let began = Instant::now();
        let screen_rect = Some(Rect::from_min_size(pos2(0.0, 0.0), vec2(1920.0, 1080.0)));
        let input = RawInput {
            screen_rect,
            events,
            time: Some(self.opened.elapsed().as_secs_f64()),
            ..RawInput::default()
        };
        let mut output = self.context.run_ui(input, |ui| self.workbench.show(ui));
        output.textures_delta.clear();
        std::hint::black_box(self.context.tessellate(output.shapes, output.pixels_per_point));
        let update = output.platform_output.accesskit_update;
        self.nodes = update.into_iter().flat_map(|update| update.nodes).map(|it| it.1).collect();
        began.elapsed()
    }

    /// Ends with the frame that shows what the checker has found.
    pub fn finish_work(&mut self) {
        while self.workbench.is_busy() {
            let _ = self.woken.recv_timeout(Duration::from_millis(100));
            // A spinner asks for frames without a pause, which a screen would not give it.
            std::thread::sleep(Duration::from_millis(1));
            self.frame(Vec::new());
        }
    }

    pub fn send(&mut self, event: Event) {
        self.frame(vec![event]);
        (0..3).for_each(|_| _ = self.frame(Vec::new()));
        self.finish_work();
    }

    pub fn go_to(&mut self, name: &str) {
        for event in [
            key(Key::P, Modifiers::COMMAND),
            Event::Text(name.to_owned()),
            key(Key::Enter, Modifiers::NONE),
        ] {
            self.send(event);
        }
    }

    /// Draws frames until one has a label that ends with these words.
    pub fn find(&mut self, words: &str) -> Outcome<Node> {
        self.context.enable_accesskit();
        let has_words =
            |node: &&Node| node.label().or(node.value()).is_some_and(|it| it.ends_with(words));
        let began = Instant::now();
        while began.elapsed() < Duration::from_secs(60) {
            self.frame(Vec::new());
            if let Some(node) = self.nodes.iter().rfind(has_words) {
                self.context.disable_accesskit();
                return Ok(node.clone());
            }
            std::thread::sleep(Duration::from_millis(4));
        }
        Err(format!("the window does not show `{words}`").into())
    }

    pub fn click(&mut self, label: &str) -> Outcome {
        self.find(label)?;
        // A menu or a dialog takes a few frames to find its place.
        (0..4).for_each(|_| _ = self.frame(Vec::new()));
        let bounds = self.find(label)?.bounds().ok_or("it has no place")?;
        let pos = pos2(bounds.x0.midpoint(bounds.x1) as f32, bounds.y0.midpoint(bounds.y1) as f32);
        let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
        let [down, up] =
            [true, false].map(|pressed| Event::PointerButton { pos, button, pressed, modifiers });
        for event in [Event::PointerMoved(pos), down, up, Event::PointerGone] {
            self.frame(vec![event]);
        }
        Ok(())
    }
}

pub fn key(key: Key, modifiers: Modifiers) -> Event {
    Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers }
}

pub fn report(what: &str, mut times: Vec<Duration>) {
    times.sort();
    let [median, slow] =
        [50, 95].map(|percent| times[times.len() * percent / 100].as_secs_f64() * 1e3);
    println!("{what:<48}{median:>8.1} ms, 95 % within {slow:.1} ms");
}
