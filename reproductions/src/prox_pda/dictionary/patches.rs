//! Square patches as columns, row by row: from an image, from the DCT, and back into a picture.

use std::f64::consts::PI;

use nalgebra::DMatrix;
use rand::{Rng, RngExt};

use crate::harness::GreyImage;
use crate::report::Picture;

/// An atom whose norm is below this share of the largest has fallen out of use.
pub(super) const VANISHED: f64 = 0.01;

/// `count` patches at uniform positions. The image must hold one.
pub(super) fn random(
    image: &GreyImage,
    side: usize,
    count: usize,
    rng: &mut impl Rng,
) -> DMatrix<f64> {
    let (width, height) = image.size();
    let corners: Vec<(usize, usize)> = (0..count)
        .map(|_| (rng.random_range(0..=width - side), rng.random_range(0..=height - side)))
        .collect();
    DMatrix::from_fn(side * side, count, |pixel, patch| {
        let (left, top) = corners[patch];
        image.level(left + pixel % side, top + pixel / side)
    })
}

/// Subtracts each patch's mean from it.
pub(super) fn remove_means(patches: &mut DMatrix<f64>) {
    for mut patch in patches.column_iter_mut() {
        patch.add_scalar_mut(-patch.mean());
    }
}

/// The orthonormal 2D DCT-II atoms of the lowest `frequencies` in each direction.
pub(super) fn dct(side: usize, frequencies: usize) -> DMatrix<f64> {
    let mut waves = DMatrix::from_fn(side, frequencies, |position, frequency| {
        (PI * (position as f64 + 0.5) * frequency as f64 / side as f64).cos()
    });
    for mut wave in waves.column_iter_mut() {
        wave.normalize_mut();
    }
    waves.kronecker(&waves)
}

/// Whether each atom is still in use.
pub(super) fn in_use(dictionary: &DMatrix<f64>) -> Vec<bool> {
    let norms = dictionary.column_iter().map(|atom| atom.norm());
    let largest = norms.clone().fold(0.0, f64::max);
    norms.map(|norm| norm > VANISHED * largest).collect()
}

/// Dictionaries of one shape side by side, each a square of tiles on white. Mid-grey is 0, and each
/// atom in use is scaled by its own largest entry.
pub(super) fn mosaic(dictionaries: &[&DMatrix<f64>]) -> Picture {
    let (pixels, atoms) = dictionaries.first().map_or((0, 0), |first| first.shape());
    let (side, across) = (pixels.isqrt(), atoms.isqrt());
    let (pitch, gutter) = (side + 1, side / 2);
    let height = across * pitch + 1;
    let width = (dictionaries.len() * (height + gutter)).saturating_sub(gutter);
    let mut levels = vec![1.0; width * height];
    for (panel, dictionary) in dictionaries.iter().enumerate() {
        let in_use = in_use(dictionary);
        for (index, atom) in dictionary.column_iter().enumerate() {
            let left = panel * (height + gutter) + index % across * pitch + 1;
            let top = index / across * pitch + 1;
            let gain = if in_use[index] { 1.0 / atom.amax() } else { 0.0 };
            for (pixel, value) in atom.iter().enumerate() {
                // Short of white, so that a flat atom stands out from the border.
                levels[(top + pixel / side) * width + left + pixel % side] =
                    0.45 * (1.0 + gain * value);
            }
        }
    }
    Picture::grey(width, height, levels)
}

#[cfg(test)]
#[test]
fn the_dct_is_orthonormal_and_starts_flat() {
    let atoms = dct(8, 4);
    assert!((atoms.transpose() * &atoms - DMatrix::identity(16, 16)).amax() < 1e-14);
    assert!(atoms.column(0).add_scalar(-0.125).amax() < 1e-15);
}
