package condition

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Explain is Holds, and also gives the comparisons that decided it. Describe
// says what an operand holds, as in "APID is 5".
func (c *Condition) Explain(cells []Cell, describe func(Operand) string) (holds bool, reason string) {
	if c.form <= anyOf {
		var reasons [2][]string // of the terms that fail, and of those that hold
		for i := range c.terms {
			if termHolds, why := c.terms[i].Explain(cells, describe); termHolds {
				reasons[1] = append(reasons[1], why)
			} else {
				reasons[0] = append(reasons[0], why)
			}
		}
		if c.form == allOf && len(reasons[0]) == 0 || c.form == anyOf && len(reasons[1]) > 0 {
			return true, strings.Join(reasons[1], "; ")
		}
		return false, cmp.Or(strings.Join(reasons[0], "; "), "its criteria cannot be run")
	}
	if c.form == custom {
		return c.script.explain(cells)
	}
	holds = c.Holds(cells)
	operator := cmp.Or(c.operator, mdb.Equal)
	switch {
	case c.form == cellOrder:
		return holds, fmt.Sprintf("%s and %s (needs %s)", describe(c.left), describe(c.right), operator)
	case holds && operator == mdb.Equal:
		return true, describe(c.left)
	}
	return holds, fmt.Sprintf("%s (needs %s %s)", describe(c.left), operator, c.literal)
}
