//! `proxnet verify`.

use crate::{folder_with, proxnet_in};

#[test]
fn verify_selects_by_id_and_follows_the_seed() {
    let folder = folder_with(&[]);
    let verify = |seed: u32| {
        proxnet_in(
            folder.path(),
            &format!("verify prox-pda/lemma-2 prox-pda/eq-23 --cases 20 --seed {seed} --json"),
        )
        .json(0)
    };
    let result = verify(1);
    assert_eq!(result["claims"].as_array().map(Vec::len), Some(2));
    assert!(
        result["claims"][0]["tightest_ratio"].is_f64()
            && result["claims"][1]["tightest_ratio"].is_null()
    );
    assert_eq!(result, verify(1));
    assert_ne!(result, verify(2));
}
