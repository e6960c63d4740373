//! Algorithms whose names and keys are known only at run time, and of which no rule is known.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use toml::{Table, Value};

use super::algorithm::Start;
use super::prelude::*;
use crate::exchange::Batches;

pub(super) const BATCH_KEYS: [&str; 2] = ["batch", "batches"];

/// Where the search for a second parameter begins. It suits a momentum or a relaxation.
const SECOND_PARAMETER: f64 = 0.5;

/// The one lasting copy of a list of names. An [`Info`] is `Copy` and borrows nothing, so its names
/// are kept until the program ends, once for each distinct list.
fn lasting<'a>(names: impl IntoIterator<Item = &'a str>) -> &'static [&'static str] {
    static KEPT: Mutex<BTreeSet<&'static [&'static str]>> = Mutex::new(BTreeSet::new());
    let (names, mut kept) =
        (Vec::from_iter(names), KEPT.lock().unwrap_or_else(PoisonError::into_inner));
    kept.iter().copied().find(|known| *known == names).unwrap_or_else(|| {
        let list = &*Vec::from_iter(names.iter().map(|name| &*String::from(*name).leak())).leak();
        kept.insert(list);
        list
    })
}

/// A number or a schedule.
pub(super) fn schedule(keys: &Table, key: &str) -> Result<Schedule, Error> {
    let refusal = |cause: &str| Error::Data(format!("`{key}`: {}", cause.trim_end()));
    let value = keys.get(key).cloned().ok_or_else(|| refusal("it needs a value"))?;
    match number_or_rule::deserialize(value).map_err(|cause| refusal(cause.message()))? {
        Some(Schedule::Constant { value }) if value.is_finite() => Ok(value.into()),
        rule => rule.unwrap_or(f64::NAN.into()).validate(lasting([key])[0]),
    }
}

impl Batches {
    /// Those that the keys `batch` and `batches` ask for.
    pub fn of_keys(keys: &Table, on: &Instance) -> Result<Self, Error> {
        fn read<T: serde::de::DeserializeOwned>(
            keys: &Table,
            key: &str,
        ) -> Result<Option<T>, Error> {
            let value = keys.get(key).cloned().map(Value::try_into).transpose();
            value.map_err(|cause| Error::Data(format!("`{key}`: {}", cause.message().trim_end())))
        }
        let script: Option<Vec<_>> = read(keys, BATCH_KEYS[1])?;
        Self::new(&on.problem, read(keys, BATCH_KEYS[0])?, script.as_deref(), on.seed)
    }
}

impl Info {
    /// A user's method with these `keys`. The first of the one or two that are `tuned` is a step, or
    /// if `larger_is_safer`, a penalty. It runs on any network and over any links.
    pub fn of_own_method<'a>(
        name: &str,
        keys: impl IntoIterator<Item = &'a str>,
        tuned: &[&str],
        larger_is_safer: bool,
    ) -> Result<Self, Error> {
        if tuned.len() > 2 || tuned.len() == 2 && tuned[0] == tuned[1] {
            return Err(Error::Data("`tune` takes one parameter, or two different ones".into()));
        }
        let (tuned, info) =
            (lasting(tuned.iter().copied()), Self::new(lasting([name])[0], "your own method"));
        let kind = if larger_is_safer { MainParameter::penalty } else { MainParameter::step };
        Ok(Self {
            main: tuned.first().map(|name| kind(name).holding(&tuned[1..])),
            second: tuned.get(1).map(|name| MainParameter::step(name)),
            ..info
                .taking(Links::Any, Terms::Any)
                .withstanding(Faults::Unknown)
                .listing(lasting(keys))
        })
    }
}

impl<M: 'static> Algorithm<Table, M> {
    /// An algorithm that `build` makes from its keys, and `start` runs. If its main parameter is not
    /// given, short test runs find one: they begin at a step of 1/L, and halve it.
    pub fn with_open_keys(
        info: Info,
        build: impl Fn(&Table, &Instance) -> Result<M, Error> + Send + Sync + 'static,
        start: Start<M>,
    ) -> Self {
        let tune = move |keys: &mut Table, on: &Instance, curvatures: &Curvatures<'_>| {
            if let Some(second) = info.second {
                keys.entry(second.name).or_insert(SECOND_PARAMETER.into());
            }
            let Some(main) = info.main else { return build(keys, on) };
            if !keys.contains_key(main.name) {
                // Test runs have full gradients, since they would take noise for a lack of progress.
                let (batches, mut exact) = (Batches::of_keys(keys, on)?, keys.clone());
                exact.retain(|key, _| !BATCH_KEYS.contains(&key));
                let is_testable = batches.are_full() && on.channel.is_reliable();
                let model = if is_testable { curvatures.model() } else { &on.problem };
                let value =
                    |boldness: f64| main.bolder(1.0, boldness / rules::or_unit(model.lipschitz()));
                let boldness = curvatures.working_boldness(&mut |boldness| {
                    exact.insert(main.name.into(), value(boldness).into());
                    on.problem.gathering(start(&build(&exact, on)?, on))
                })?;
                keys.insert(
                    main.name.into(),
                    value(boldness * batches.caution(&on.problem)).into(),
                );
            }
            schedule(keys, main.name)?.validate(main.name)?;
            build(keys, on)
        };
        Self::new(info, tune, start)
    }
}
