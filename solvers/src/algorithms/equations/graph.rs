//! Equations as a graph of operations, in which equal ones are one node.

use std::collections::BTreeMap;

/// The most terms of one [`Node::Sum`]. A longer sum nests from the right.
pub(super) const MAX_TERMS: usize = 3;

/// A position in [`Graph::scalars`].
pub(super) type ScalarId = usize;

/// A position in [`Graph::nodes`]. A node comes after all that it reads.
pub(super) type NodeId = usize;

/// A sum of nodes, each with its factor.
pub(super) type Terms = Vec<(ScalarId, NodeId)>;

/// A number that an agent knows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scalar {
    /// By its bits.
    Number(u64),
    /// The present value of this schedule.
    Schedule(usize),
    Degree,
    Operation(char, ScalarId, ScalarId),
}

/// A matrix with one row for each agent.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Node {
    /// The present value of this variable.
    Variable(usize),
    Sum(Terms),
    Gradient(NodeId),
    Prox(NodeId, ScalarId),
    /// The product with W.
    Mixed(NodeId),
    /// The product with K.
    Disagreement(NodeId),
}

impl Node {
    pub fn reads(&self) -> Vec<NodeId> {
        match *self {
            Self::Variable(_) => Vec::new(),
            Self::Sum(ref terms) => terms.iter().map(|term| term.1).collect(),
            Self::Gradient(v) | Self::Prox(v, _) | Self::Mixed(v) | Self::Disagreement(v) => {
                vec![v]
            }
        }
    }

    /// The node that the agents must send each other for it.
    pub fn message(&self) -> Option<NodeId> {
        if let Self::Mixed(v) | Self::Disagreement(v) = *self { Some(v) } else { None }
    }
}

pub(super) fn operate(operator: char, a: f64, b: f64) -> f64 {
    match operator {
        '+' => a + b,
        '*' => a * b,
        '/' => a / b,
        _ => a.powf(b),
    }
}

#[derive(Default)]
pub(super) struct Graph {
    pub scalars: Vec<Scalar>,
    pub nodes: Vec<Node>,
    /// For each scalar, whether it depends on a schedule, and whether on the degree.
    dependence: Vec<[bool; 2]>,
    scalar_ids: BTreeMap<Scalar, ScalarId>,
    node_ids: BTreeMap<Node, NodeId>,
}

impl Graph {
    pub fn scalar(&mut self, scalar: Scalar) -> ScalarId {
        *self.scalar_ids.entry(scalar).or_insert_with(|| {
            let dependence = match scalar {
                Scalar::Operation(_, a, b) => {
                    [0, 1].map(|on| self.dependence[a][on] || self.dependence[b][on])
                }
                _ => [matches!(scalar, Scalar::Schedule(_)), scalar == Scalar::Degree],
            };
            self.dependence.push(dependence);
            self.scalars.push(scalar);
            self.scalars.len() - 1
        })
    }

    pub fn number(&mut self, value: f64) -> ScalarId {
        self.scalar(Scalar::Number((value + 0.0).to_bits()))
    }

    pub fn constant(&self, scalar: ScalarId) -> Option<f64> {
        if let Scalar::Number(bits) = self.scalars[scalar] {
            Some(f64::from_bits(bits))
        } else {
            None
        }
    }

    pub fn operation(&mut self, operator: char, a: ScalarId, b: ScalarId) -> ScalarId {
        match (operator, self.constant(a), self.constant(b)) {
            (_, Some(a), Some(b)) => self.number(operate(operator, a, b)),
            ('*', Some(1.0), _) => b,
            ('*', _, Some(1.0)) => a,
            _ => self.scalar(Scalar::Operation(operator, a, b)),
        }
    }

    pub fn node(&mut self, node: Node) -> NodeId {
        *self.node_ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    /// A node as a sum, which is empty for 0.
    pub fn terms(&mut self, node: NodeId) -> Terms {
        if self.nodes[node] == Node::Sum(Vec::new()) {
            Vec::new()
        } else {
            vec![(self.number(1.0), node)]
        }
    }

    /// Adds `factor` times `more` to `sum`, and gathers like terms.
    pub fn add(&mut self, sum: &mut Terms, factor: ScalarId, more: &[(ScalarId, NodeId)]) {
        for &(own, node) in more {
            let product = self.operation('*', factor, own);
            match sum.iter_mut().find(|term| term.1 == node) {
                Some(term) => term.0 = self.operation('+', term.0, product),
                None => sum.push((product, node)),
            }
        }
        sum.retain(|term| self.constant(term.0) != Some(0.0));
    }

    pub fn sum(&mut self, mut terms: Terms) -> NodeId {
        while terms.len() > MAX_TERMS {
            let last = self.node(Node::Sum(terms.split_off(terms.len() - MAX_TERMS)));
            terms.push((self.number(1.0), last));
        }
        match terms[..] {
            [(factor, node)] if self.constant(factor) == Some(1.0) => node,
            _ => self.node(Node::Sum(terms)),
        }
    }

    /// The `product` of W or K with `v`. A factor that all agents share is taken out.
    pub fn exchange(&mut self, product: fn(NodeId) -> Node, v: Terms) -> Terms {
        match v[..] {
            [] => v,
            [(factor, node)] if !self.dependence[factor][1] => {
                vec![(factor, self.node(product(node)))]
            }
            _ => {
                let sent = self.sum(v);
                vec![(self.number(1.0), self.node(product(sent)))]
            }
        }
    }

    /// What each of the first `count` nodes becomes when the variables have these `values`.
    pub fn substituted(&mut self, count: usize, values: &[NodeId]) -> Vec<NodeId> {
        let mut new: Vec<NodeId> = Vec::new();
        for id in 0..count {
            let exchanged = |graph: &mut Self, product, v| {
                let v = graph.terms(v);
                let terms = graph.exchange(product, v);
                graph.sum(terms)
            };
            new.push(match self.nodes[id].clone() {
                Node::Variable(variable) => values[variable],
                Node::Gradient(v) => self.node(Node::Gradient(new[v])),
                Node::Prox(v, step) => self.node(Node::Prox(new[v], step)),
                Node::Mixed(v) => exchanged(self, Node::Mixed, new[v]),
                Node::Disagreement(v) => exchanged(self, Node::Disagreement, new[v]),
                Node::Sum(terms) => {
                    let mut sum = Vec::new();
                    for (factor, v) in terms {
                        let v = self.terms(new[v]);
                        self.add(&mut sum, factor, &v);
                    }
                    self.sum(sum)
                }
            });
        }
        new
    }

    /// For each node, whether it depends on a schedule.
    pub fn scheduled(&self) -> Vec<bool> {
        let mut found: Vec<bool> = Vec::new();
        for node in &self.nodes {
            let own = match node {
                Node::Sum(terms) => terms.iter().any(|term| self.dependence[term.0][0]),
                Node::Prox(_, step) => self.dependence[*step][0],
                _ => false,
            };
            found.push(own || node.reads().iter().any(|&v| found[v]));
        }
        found
    }
}
