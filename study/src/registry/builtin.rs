//! The algorithms that come with proxnet.

use proxnet_solvers::algorithms::*;
use proxnet_theory::prox_pda::Variant::{Exact, Linearised};
use proxnet_theory::sonata::SpecialCase;
use proxnet_theory::{gpda, nestt, pprox_pda, prox_pda, sonata};

use super::Registry;

impl Registry {
    /// The five papers' algorithms and the baselines.
    pub fn builtin() -> Self {
        Self::default()
            .with_analysis(ProxPda::algorithm(false), prox_pda::Theorems(Exact))
            .with_analysis(ProxGpda::algorithm(false), prox_pda::Theorems(Linearised))
            .with_analysis(ProxPda::algorithm(true), prox_pda::Theorems(Exact))
            .with_analysis(ProxGpda::algorithm(true), prox_pda::Theorems(Linearised))
            .with_analysis(Gpda::algorithm(), gpda::Theorems::Gpda)
            .with_analysis(Gadmm::algorithm(), gpda::Theorems::Gadmm)
            .with_analysis(NesttG::algorithm(), nestt::Theorems)
            .with_analysis(NesttE::algorithm(), nestt::Theorems)
            .with_analysis(Saga::algorithm(), nestt::Theorems)
            .with_analysis(TwoDrawSaga::algorithm(), nestt::Uncovered)
            .with_analysis(Sag::algorithm(false), nestt::Uncovered)
            .with_analysis(Sag::algorithm(true), nestt::Uncovered)
            .with_analysis(Sgd::algorithm(), nestt::Uncovered)
            .with_analysis(ProximalGradient::algorithm(), nestt::Theorems)
            .with_analysis(PproxPda::algorithm(false), pprox_pda::Theorems)
            .with_analysis(PproxPda::algorithm(true), pprox_pda::Theorems)
            .with_analysis(Sonata::algorithm(), sonata::Theorems)
            .with_analysis(Next::algorithm(), sonata::Theorems)
            .with(Extra::algorithm())
            .with(Dsg::algorithm())
            .with(SubgradientPush::algorithm())
            .with(ProjectedGradient::algorithm())
            .with_analysis(Diging::algorithm(), SpecialCase(Mixing::Caa))
            .with(AugDgm::algorithm())
            .with_analysis(PushDiging::algorithm(), SpecialCase(Mixing::Atc))
            .with_analysis(AddOpt::algorithm(), SpecialCase(Mixing::Caa))
            .with(Nids::algorithm())
            .with(ExactDiffusion::algorithm())
            .with(PgExtra::algorithm())
            .with(Dsgd::algorithm())
            .with(Dsgt::algorithm())
            .with(PushPull::algorithm())
            .with(GtSaga::algorithm())
            .with(GtSarah::algorithm())
            .with(Led::algorithm())
            .with(KGt::algorithm())
            .with(ProxSkip::algorithm())
            .with(ChocoSgd::algorithm())
            .with(Beer::algorithm())
            .with(Admm::algorithm())
            .with(AsySonata::algorithm())
            .with(Newton::algorithm())
            .sealed()
    }
}
