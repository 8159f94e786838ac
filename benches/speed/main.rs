//! Times each stage and whole frames. Read the figures as ratios within one run.

mod frames;
mod prepared;
mod scenes;
mod splats;
mod stages;

fn main() {
    divan::Divan::default().sample_count(12).sample_size(1).config_with_args().main();
}
