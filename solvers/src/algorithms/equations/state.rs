//! What an agent keeps from one iteration to the next.

use std::collections::BTreeSet;

use super::graph::{Graph, Node, NodeId};

/// One vector of the state.
pub(super) struct Slot {
    /// The node whose value it holds.
    pub node: NodeId,
    /// Its value after the start, in terms of the starting point.
    pub first: NodeId,
    /// Its value after an iteration.
    pub next: NodeId,
}

/// The variables on which x depends, beginning with x. After them come the gradients and products that
/// the previous iteration already had: those that are in the update again with each variable's `next`
/// value in its place.
pub(super) fn slots(graph: &mut Graph, first: &[NodeId], next: &[NodeId]) -> Vec<Slot> {
    let x = graph.node(Node::Variable(0));
    let count = graph.nodes.len();
    let (later, at_start) = (graph.substituted(count, next), graph.substituted(count, first));
    let held = |is_held: &dyn Fn(NodeId) -> bool| {
        let (mut needed, mut open) = (BTreeSet::new(), vec![x]);
        while let Some(id) = open.pop() {
            if needed.insert(id) {
                open.extend(if is_held(id) { vec![later[id]] } else { graph.nodes[id].reads() });
            }
        }
        needed
    };
    let is_variable = |id: NodeId| matches!(graph.nodes[id], Node::Variable(_));
    let (in_update, scheduled) = (held(&is_variable), graph.scheduled());
    let is_held = |id: NodeId| {
        let is_dear = !matches!(graph.nodes[id], Node::Sum(_) | Node::Prox(..));
        is_variable(id) || is_dear && !scheduled[id] && in_update.contains(&later[id])
    };
    let others = held(&is_held).into_iter().filter(|&id| id != x && is_held(id));
    let slot = |node: NodeId| Slot { node, first: at_start[node], next: later[node] };
    [x].into_iter().chain(others).map(slot).collect()
}
