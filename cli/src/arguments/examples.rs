//! The examples under each `--help`. A test runs them in a copy of the checkout.

pub const OVERVIEW: &str = "Examples:
  proxnet report
  proxnet verify prox-pda/eq-14 --cases 1000
  proxnet solve --data data/wdbc.csv --loss logistic --standardize --penalty l2:0.01 --graph data/karate.edges
  proxnet compare examples/compare.toml
  proxnet prove examples/prove.toml

`proxnet COMMAND --help` has more.

Exit status: 0 success; 1 a run diverged or missed its tolerance, or a check came out otherwise
than recorded; 2 bad input; 130 interrupted.";

pub const REPORT: &str = "Examples:
  proxnet report
  proxnet report --scale paper --out reports/paper";

pub const VERIFY: &str = "Examples:
  proxnet verify
  proxnet verify prox-pda/eq-14 --cases 1000
  proxnet verify gpda --cases 20 --seed 7 --json";

pub const REPRODUCE: &str = "Examples:
  proxnet reproduce gpda/saddle-escape
  proxnet reproduce sonata --scale paper --out reports/sonata";

pub const SOLVE: &str = "Examples:
  proxnet solve examples/least-squares.toml --out results
  proxnet solve examples/quadratic.toml --certify --json
  proxnet solve --data data/wdbc.csv --loss logistic --standardize --penalty l1:0.1 --agents 5";

pub const COMPARE: &str = "Examples:
  proxnet compare examples/compare.toml --trials 5 --tune 6
  proxnet compare examples/compare.toml --algorithms extra,diging --split shuffled --seed 7
  proxnet compare examples/sweep.toml --figures pdf
  proxnet compare --data data/wdbc.csv --loss logistic --standardize --penalty l2:0.1 --algorithms prox-gpda,extra,sonata";

pub const BOUNDS: &str = "Examples:
  proxnet bounds examples/quadratic.toml
  proxnet bounds examples/saddle.toml --json";

pub const PROVE: &str = "Examples:
  proxnet prove examples/prove.toml --out proofs
  proxnet prove --check proofs/index/extra-certificate.json
  proxnet prove --algorithm nids --topology grid --agents 16 --lipschitz 2 --weak-convexity 0.5

Exit status: 0 everything is proved; 1 something is not; 2 bad input.";

pub const LIST: &str = "Examples:
  proxnet list
  proxnet list --json";
