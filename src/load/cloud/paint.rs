//! Colours for points by their intensities or their classes.

use crate::Show;

/// The classes of the LAS specification, from "never classified" to "high noise".
const CLASS_COLORS: [[u8; 3]; 19] = [
    [150, 150, 150],
    [190, 190, 190],
    [166, 116, 66],  // Ground
    [170, 214, 110], // Low, medium and high vegetation
    [96, 176, 72],
    [36, 124, 56],
    [226, 96, 62],  // Building
    [232, 64, 200], // Low noise
    [250, 226, 70],
    [58, 130, 226], // Water
    [140, 84, 168], // Rail
    [92, 96, 108],  // Road
    [214, 206, 140],
    [255, 190, 60], // Wires, towers and connectors
    [255, 150, 30],
    [190, 60, 100],
    [110, 220, 210],
    [120, 150, 190], // Bridge
    [255, 120, 190],
];

/// The weakest echo is this grey, which still shows on a dark background.
const DARKEST: f32 = 32.0;

/// A byte of each kind for each point of a scan, or none if the file's values say nothing.
pub(super) struct Labels {
    greys: Vec<u8>,
    classes: Vec<u8>,
}

/// The intensities that are darkest and white. Scanners use any part of their range, and a few
/// reflectors outshine all else, so a hundredth of the points lie beyond each.
fn range_of(scans: &[Vec<f32>]) -> Option<[f32; 2]> {
    const SAMPLES: usize = 1 << 16;
    let all = || scans.iter().flatten().copied().filter(|it| it.is_finite());
    // An odd step, so that it does not keep to one of a scanner's beams.
    let step = (scans.iter().map(Vec::len).sum::<usize>() / SAMPLES) | 1;
    let mut samples: Vec<f32> = all().step_by(step).collect();
    samples.sort_by(f32::total_cmp);
    let last = samples.len().checked_sub(1)?;
    let usual = [samples[last / 100], samples[last - last / 100]];
    let whole = || Some([all().reduce(f32::min)?, all().reduce(f32::max)?]);
    let is_wide = |it: &[f32; 2]| it[0] < it[1];
    Some(usual).filter(is_wide).or_else(whole).filter(is_wide)
}

impl Labels {
    /// From the intensities and the classes of each scan.
    pub fn of(intensities: Vec<Vec<f32>>, classes: Vec<Vec<u8>>) -> Vec<Self> {
        let range = range_of(&intensities);
        // Classes 0 and 1 say that nobody has classified a point.
        let has_classes = classes.iter().flatten().any(|it| *it > 1);
        let labels = intensities.into_iter().zip(classes).map(|(intensities, classes)| {
            let greys = range.map_or(Vec::new(), |[low, high]| {
                // An intensity is an amount of light, and the root is about what a screen makes of that.
                let share = |it: &f32| ((it - low) / (high - low)).clamp(0.0, 1.0).sqrt();
                intensities
                    .iter()
                    .map(|it| (DARKEST + share(it) * (255.0 - DARKEST) + 0.5) as u8)
                    .collect()
            });
            Self { greys, classes: if has_classes { classes } else { Vec::new() } }
        });
        labels.collect()
    }

    pub fn has(&self, show: Show) -> bool {
        !if show == Show::Class { &self.classes } else { &self.greys }.is_empty()
    }

    pub fn colors(&self, show: Show) -> Option<Vec<[u8; 4]>> {
        let of_class = |class: &u8| {
            let class = usize::from(*class);
            // The classes that are users' own take the brighter colours in turn.
            let [r, g, b] = CLASS_COLORS[if class < 19 { class } else { 2 + class % 17 }];
            [r, g, b, 255]
        };
        self.has(show).then(|| match show {
            Show::Class => self.classes.iter().map(of_class).collect(),
            _ => self.greys.iter().map(|&it| [it, it, it, 255]).collect(),
        })
    }
}
