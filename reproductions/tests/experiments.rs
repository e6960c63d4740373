//! Experiments refuse bad input early, report progress and stop when asked.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use image::{GrayImage, ImageBuffer, Luma, Rgb, RgbImage};
use proxnet_reproductions::{Error, Monitor, Options, Scale, experiments};

fn check_image(path: &Path, scale: Scale) -> Result<(), Error> {
    let mut options = Options::default();
    (options.scale, options.image) = (scale, Some(path.into()));
    let dictionary = experiments().iter().find(|experiment| experiment.id == "prox-pda/dictionary");
    dictionary.unwrap().check(&options)
}

#[test]
fn unusable_images_are_refused_by_name_and_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    GrayImage::from_fn(40, 15, |x, _| Luma([x as u8])).save(path("small.png")).unwrap();
    GrayImage::new(40, 40).save(path("flat.png")).unwrap();
    fs::write(path("cut.png"), &fs::read(path("small.png")).unwrap()[..50]).unwrap();
    fs::write(path("notes.txt"), "no image").unwrap();
    for (name, cause) in [
        ("small.png", "40 x 15 pixels, but a patch needs 16 x 16"),
        ("flat.png", "one grey level"),
        ("cut.png", "cannot read"),
        ("missing.png", "cannot read"),
        ("notes.txt", "not a PNG"),
    ] {
        let message = check_image(&path(name), Scale::Paper).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
}

#[test]
fn colour_and_16_bit_images_are_accepted() {
    let folder = tempfile::tempdir().unwrap();
    let (colour, deep) = (folder.path().join("colour.bmp"), folder.path().join("deep.png"));
    RgbImage::from_fn(16, 16, |x, y| Rgb([9 * x as u8, 9 * y as u8, 0])).save(&colour).unwrap();
    // These levels would all be one in 8 bits.
    ImageBuffer::from_fn(16, 16, |x, _| Luma([x as u16])).save(&deep).unwrap();
    check_image(&colour, Scale::Paper).unwrap();
    check_image(&deep, Scale::Paper).unwrap();
}

/// Asks for a stop at the first sign of progress.
#[derive(Default)]
struct Impatient {
    total: AtomicU64,
    done: AtomicU64,
    stop: AtomicBool,
}

impl Monitor for Impatient {
    fn begin(&self, _: &str, total: u64) {
        self.total.store(total, Relaxed);
    }

    fn advance(&self, units: u64) {
        self.done.fetch_add(units, Relaxed);
        self.stop.store(true, Relaxed);
    }

    fn interrupt(&self) -> Option<&AtomicBool> {
        Some(&self.stop)
    }
}

#[test]
fn an_interrupt_ends_the_work_early() {
    for experiment in experiments() {
        let monitor = Impatient::default();
        assert!(matches!(experiment.run(&Options::default(), &monitor), Err(Error::Interrupted)));
        assert!(10 * monitor.done.into_inner() < monitor.total.into_inner(), "{}", experiment.id);
    }
}

#[test]
fn scales_parse_as_they_print() {
    for scale in [Scale::Quick, Scale::Paper] {
        assert_eq!(scale.to_string().parse::<Scale>().unwrap(), scale);
    }
    assert!("huge".parse::<Scale>().is_err());
}
