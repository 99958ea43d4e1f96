package decode

import (
	"cmp"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/record"
)

// order sorts algorithms so that each follows those whose outputs it uses, and
// otherwise by priority and definition. It reports cycles, and leaves them out.
func (c *compiler) order(drafts []*draft) []*draft {
	slices.SortStableFunc(drafts, func(a, b *draft) int { return cmp.Compare(a.from.Priority, b.from.Priority) })
	must, should := c.dependencies(drafts)
	// rank is the place in an order that obeys must; it is -1 in a cycle.
	rank := make([]int, len(drafts))
	for place, group := range components(must) {
		if len(group) > 1 || slices.Contains(must[group[0]], group[0]) {
			c.reportCycle(drafts, group)
			place = -1
		}
		for _, i := range group {
			rank[i] = place
		}
	}
	var ordered []*draft
	for _, group := range components(should) {
		slices.SortFunc(group, func(a, b int) int { return rank[a] - rank[b] })
		for _, i := range group {
			if rank[i] >= 0 {
				ordered = append(ordered, drafts[i])
			}
		}
	}
	return ordered
}

// dependencies lists, for each algorithm, those that must run before it. The
// second list adds those whose earlier samples it reads, which may form a loop.
func (c *compiler) dependencies(drafts []*draft) (must, should [][]int) {
	writers := map[uint32][]fieldTrigger{}
	for i, a := range drafts {
		for _, output := range a.outputs {
			for leaf := range output.leaves {
				writers[leaf.ID] = append(writers[leaf.ID], fieldTrigger{leaf.Selection, i})
			}
		}
	}
	writersOf := func(selections []record.Selection) (found []int) {
		for _, s := range selections {
			for _, writer := range writers[s.ID] {
				if s.Covers(writer.Indexes) {
					found = append(found, writer.algorithm)
				}
			}
		}
		return found
	}
	must, should = make([][]int, len(drafts)), make([][]int, len(drafts))
	for i, a := range drafts {
		must[i] = writersOf(a.triggers)
		for _, ref := range a.reads {
			selections, _ := selectAll(c.table, ref) // it compiled as an input
			others := slices.DeleteFunc(writersOf(selections), func(writer int) bool { return writer == i })
			if ref.Instance < 0 {
				should[i] = append(should[i], others...)
			} else {
				must[i] = append(must[i], others...)
			}
		}
		should[i] = append(should[i], must[i]...)
	}
	return must, should
}

func (c *compiler) reportCycle(drafts []*draft, group []int) {
	const maxNames = 10
	slices.Sort(group)
	var names []string
	for _, i := range group[:min(len(group), maxNames)] {
		names = append(names, drafts[i].from.Name)
	}
	for _, i := range group {
		from := drafts[i].from
		c.warnf(from.Source, "cycle", "the algorithm %s does not run: it waits for its own output, in a cycle of %d (%s)", from.Name, len(group), strings.Join(names, ", "))
	}
}

// components returns a graph's strongly connected components, each after those
// that it has edges to (Tarjan, 1972).
func components(edges [][]int) (groups [][]int) {
	const unseen, done = 0, -1
	depth := make([]int, len(edges)) // the place on the stack, from 1
	var stack []int
	var visit func(node int) int
	visit = func(node int) int {
		stack = append(stack, node)
		depth[node] = len(stack)
		lowest := depth[node]
		for _, next := range edges[node] {
			reached := depth[next]
			if reached == unseen {
				reached = visit(next)
			}
			if reached != done {
				lowest = min(lowest, reached)
			}
		}
		if lowest < depth[node] {
			return lowest
		}
		group := slices.Clone(stack[lowest-1:])
		stack, groups = stack[:lowest-1], append(groups, group)
		for _, member := range group {
			depth[member] = done
		}
		return done
	}
	for node := range edges {
		if depth[node] == unseen {
			visit(node)
		}
	}
	return groups
}
