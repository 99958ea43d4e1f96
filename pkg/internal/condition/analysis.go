package condition

import "slices"

// Equality is a condition that holds for just one word in a cell.
type Equality struct {
	Cell int
	Word uint64
}

// Split parts a condition into the equalities that it needs, at most one for
// each cell, and the rest. A table can look up the former.
func (c *Condition) Split() (equalities []Equality, rest Condition) {
	terms := []Condition{*c}
	if c.form == allOf {
		terms = c.terms
	}
	for _, term := range terms {
		word, single := term.interval.Only()
		sameCell := func(e Equality) bool { return e.Cell == term.left.Cell }
		if term.form == within && single && !term.negate && !slices.ContainsFunc(equalities, sameCell) {
			equalities = append(equalities, Equality{term.left.Cell, word})
		} else {
			rest.terms = append(rest.terms, term)
		}
	}
	return equalities, rest
}

// Excludes reports whether two conditions can be shown never to hold together.
func (c *Condition) Excludes(other *Condition) bool {
	// Alternatives come first: each may clash with a different term of a list.
	if other.form == anyOf && c.form != anyOf || other.form == allOf && c.form > anyOf {
		c, other = other, c
	}
	if c.form <= anyOf {
		decisive := c.form == allOf
		for i := range c.terms {
			if c.terms[i].Excludes(other) == decisive {
				return decisive
			}
		}
		return !decisive
	}
	if c.form != other.form || c.left.Cell != other.left.Cell {
		return false
	}
	if c.negate {
		c, other = other, c
	}
	sameText := string(c.text) == string(other.text)
	switch {
	case c.negate:
		return false
	case c.form == within && other.negate:
		return c.interval.Comparable(&other.interval) && other.interval.Covers(&c.interval)
	case c.form == within:
		return c.interval.Comparable(&other.interval) && !c.interval.Overlaps(&other.interval)
	case c.form == labelled:
		return sameText == other.negate
	default:
		return c.form == textOrder && !sameText && c.isEquality() && other.isEquality()
	}
}

func (c *Condition) isEquality() bool { return !Accepts(c.operator, -1) && !Accepts(c.operator, 1) }

// Never returns a condition that does not hold.
func Never() Condition { return Condition{form: anyOf} }
