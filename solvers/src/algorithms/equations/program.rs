//! From a graph to the instructions that an agent follows between its exchanges.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Graph, Node, NodeId, ScalarId};

/// Where a vector is, counted in vectors.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    State(usize),
    Scratch(usize),
}

#[derive(Clone, Copy)]
pub(super) enum Factor {
    Fixed(f64),
    Varying(ScalarId),
}

/// Each writes to its first place.
pub(super) enum Instruction {
    Sum(Place, Vec<(Factor, Place)>),
    Copy(Place, Place),
    Gradient(Place, Place),
    /// It works in place, with this step.
    Prox(Place, Factor),
    /// The product of W with so many vectors of the messages, into the scratch.
    Mix(usize, usize),
    /// The same with K.
    Disagree(usize, usize),
}

/// What an agent does after it has `received` so many vectors from each neighbour.
pub(super) struct Stage {
    pub received: usize,
    pub instructions: Vec<Instruction>,
}

/// The first vector of the scratch holds nothing for long.
pub(super) const SPARE: Place = Place::Scratch(0);

/// An order of the nodes that takes the fewest rounds. All products that do not wait for each other
/// share one.
pub(super) struct Plan<'a> {
    graph: &'a Graph,
    /// The nodes that the state holds at first, by slot.
    held: Vec<NodeId>,
    /// Those that it is to hold at the end.
    results: Vec<NodeId>,
    /// For each stage: what it receives, and what it then computes, beginning with those products.
    stages: Vec<(Vec<NodeId>, Vec<NodeId>)>,
}

impl<'a> Plan<'a> {
    pub fn new(graph: &'a Graph, held: Vec<NodeId>, results: Vec<NodeId>) -> Self {
        let mut rounds: Vec<usize> = Vec::new();
        for (id, node) in graph.nodes.iter().enumerate() {
            let before = node.reads().iter().map(|&v| rounds[v]).max().unwrap_or(0);
            rounds.push(if held.contains(&id) {
                0
            } else {
                before + usize::from(node.message().is_some())
            });
        }
        let needed_for = |nodes: &[NodeId], known: &BTreeSet<NodeId>| {
            let (mut needed, mut open) = (BTreeSet::new(), nodes.to_vec());
            while let Some(id) = open.pop() {
                if !known.contains(&id) && needed.insert(id) {
                    open.extend(graph.nodes[id].reads());
                }
            }
            needed
        };
        let mut known = BTreeSet::from_iter(held.iter().copied());
        let all = needed_for(&results, &known);
        let products = |round| {
            let is_due = |&id: &NodeId| rounds[id] == round && graph.nodes[id].message().is_some();
            all.iter().copied().filter(is_due).collect::<Vec<_>>()
        };
        let messages = |round| {
            let sent = products(round).into_iter().filter_map(|id| graph.nodes[id].message());
            Vec::from_iter(BTreeSet::from_iter(sent))
        };
        let last = results.iter().map(|&id| rounds[id]).max().unwrap_or(0);
        let stages = (0..=last).map(|round| {
            let mut computed = products(round);
            known.extend(&computed);
            let goals = if round < last { messages(round + 1) } else { results.clone() };
            computed.extend(needed_for(&goals, &known));
            known.extend(&computed);
            (messages(round), computed)
        });
        Self { stages: stages.collect(), graph, held, results }
    }

    /// The most vectors in a message.
    pub fn width(&self) -> usize {
        self.stages.iter().map(|stage| stage.0.len()).max().unwrap_or(0)
    }

    /// The slots that make up the message, if there is one round and it needs no work before it.
    pub fn sent_slots(&self) -> Option<Vec<usize>> {
        let [_, (sent, _)] = &self.stages[..] else { return None };
        sent.iter().map(|node| self.held.iter().position(|held| held == node)).collect()
    }

    /// The stages, and the vectors of state and scratch that they use. Messages are copied to the
    /// `outbox` if there is one. The state is free from `first_free` on.
    pub fn program(&self, outbox: Option<usize>, first_free: usize) -> (Vec<Stage>, [usize; 2]) {
        let last_reads = self.last_reads();
        let mut places: BTreeMap<NodeId, Place> =
            self.held.iter().enumerate().map(|(slot, &node)| (node, Place::State(slot))).collect();
        let (mut stages, mut used) = (Vec::new(), [first_free, 1]);
        let factor = |id| self.graph.constant(id).map_or(Factor::Varying(id), Factor::Fixed);
        for (stage, (received, computed)) in self.stages.iter().enumerate() {
            let (mut code, mut scratch) = (Vec::new(), 1);
            let mut areas = [None; 2];
            for (index, &id) in computed.iter().enumerate() {
                let (node, lasts) = (&self.graph.nodes[id], last_reads[&id].0 > stage);
                let arrived = node.message().map(|sent| {
                    let is_mixed = matches!(node, Node::Mixed(_));
                    let area = *areas[usize::from(is_mixed)].get_or_insert_with(|| {
                        let kind = if is_mixed { Instruction::Mix } else { Instruction::Disagree };
                        code.push(kind(scratch, received.len()));
                        scratch += received.len();
                        scratch - received.len()
                    });
                    Place::Scratch(area + received.partition_point(|&other| other < sent))
                });
                // A result goes straight to its slot once nothing needs what that held.
                let is_free = |&slot: &usize| {
                    let read = self.held.get(slot).and_then(|held| last_reads.get(held));
                    let until = (stage, index + usize::from(!matches!(node, Node::Gradient(_))));
                    self.results[slot] == id && read.is_none_or(|&read| read < until)
                };
                let place = match ((0..self.results.len()).find(is_free), arrived) {
                    (Some(slot), _) => Place::State(slot),
                    (None, _) if lasts => Place::State(take(&mut used[0])),
                    (None, arrived) => {
                        arrived.unwrap_or_else(|| Place::Scratch(take(&mut scratch)))
                    }
                };
                let copy = |from: Place| (from != place).then_some(Instruction::Copy(place, from));
                match node {
                    Node::Sum(terms) => {
                        let terms = terms.iter().map(|(own, v)| (factor(*own), places[v]));
                        code.push(Instruction::Sum(place, terms.collect()));
                    }
                    Node::Gradient(v) => code.push(Instruction::Gradient(place, places[v])),
                    Node::Prox(v, step) => {
                        code.extend(copy(places[v]));
                        code.push(Instruction::Prox(place, factor(*step)));
                    }
                    _ => code.extend(arrived.and_then(copy)),
                }
                places.insert(id, place);
            }
            let (first, nodes) = match self.stages.get(stage + 1) {
                Some((sent, _)) => outbox.map_or((0, &[][..]), |outbox| (outbox, sent)),
                None => (0, &self.results[..]),
            };
            let moves = (first..).zip(nodes).map(|(to, node)| (Place::State(to), places[node]));
            code.extend(all_at_once(moves.collect()));
            used[1] = used[1].max(scratch);
            stages.push(Stage { received: received.len(), instructions: code });
        }
        (stages, used)
    }

    /// For each node, the stage that last needs it and the position there.
    fn last_reads(&self) -> BTreeMap<NodeId, (usize, usize)> {
        let mut reads = BTreeMap::new();
        for (stage, (_, computed)) in self.stages.iter().enumerate() {
            for (index, node) in computed.iter().map(|&id| &self.graph.nodes[id]).enumerate() {
                let local = node.reads().into_iter().filter(|_| node.message().is_none());
                reads.extend(local.map(|v| (v, (stage, index))));
            }
            let at_end = self.stages.get(stage + 1).map_or(&self.results, |next| &next.0);
            reads.extend(at_end.iter().map(|&v| (v, (stage, usize::MAX))));
        }
        reads
    }
}

fn take(count: &mut usize) -> usize {
    *count += 1;
    *count - 1
}

/// Copies that have the effect of these `moves`, each to and from a place, made at the same time.
fn all_at_once(mut moves: Vec<(Place, Place)>) -> Vec<Instruction> {
    moves.retain(|(to, from)| to != from);
    let mut copies = Vec::new();
    while let Some(&(blocked, _)) = moves.first() {
        match moves.iter().position(|(to, _)| moves.iter().all(|(_, from)| from != to)) {
            Some(ready) => {
                let (to, from) = moves.remove(ready);
                copies.push(Instruction::Copy(to, from));
            }
            None => {
                copies.push(Instruction::Copy(SPARE, blocked));
                moves.iter_mut().filter(|it| it.1 == blocked).for_each(|it| it.1 = SPARE);
            }
        }
    }
    copies
}
