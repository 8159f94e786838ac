//! A large model never keeps the window waiting.

use glam::DVec2;

use super::user::User;
use crate::render::Draft;
use crate::viewer::bindings::Action;
use crate::viewer::state::pace::REST;

#[test]
fn a_draft_comes_at_once_and_the_exact_frame_from_another_thread() {
    let mut user = User::with_cube("");
    user.state.large = 1;
    // The second drag comes while the frame of the first is being drawn.
    for _ in 0..2 {
        user.drags(DVec2::new(50.0, 50.0), DVec2::new(60.0, 50.0));
        for wait in [REST / 2, REST] {
            user.rests(wait.as_secs_f64());
            user.state.draw(None).unwrap();
            assert_eq!(user.state.request().draft, Some(Draft::Coarse));
            user.poll().unwrap();
        }
    }
    let draft = user.state.picture.image.clone();
    user.waits_for(|state| state.is_stale());
    assert!(user.sees() != draft && user.state.request().draft.is_none() && !user.state.is_stale());
}

#[test]
fn escape_cancels_a_load_and_keeps_the_scene() {
    let mut user = User::with_cube("");
    let (cube, other) = (user.sees(), user.folder.path().join("other.obj"));
    std::fs::write(&other, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    user.open(vec![other]);
    user.host.files.start(|| user.host.state.session.warmer());
    let progress = user.files.loading.as_ref().unwrap().progress.clone();
    user.report();
    user.state.act(Action::Escape);
    user.serve();
    assert!(progress.is_cancelled() && user.files.loading.is_none() && !user.state.has_quit);
    assert!(user.sees() == cube);

    let refusal = crate::Scene::load_showing(&super::user::model("knot.obj"), &progress);
    assert!(refusal.unwrap_err().to_string().ends_with("loading was cancelled"));
    user.presses("R");
    assert!(user.sees() != cube);
}
