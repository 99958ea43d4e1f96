package coverage

import (
	"cmp"
	"fmt"
	"html"
	"slices"
	"strings"
)

// place is the way from the root to an element.
type place []*xsd

func (p place) last() *xsd { return p[len(p)-1] }

func (p place) child(element *xsd) place { return append(slices.Clip(p), element) }

func (p place) String() string {
	names := make([]string, len(p))
	for i, element := range p {
		names[i] = element.name()
	}
	return strings.Join(names, "/")
}

// generator writes the smallest document that reaches a place, and sets one
// attribute or the text there.
type generator struct {
	*schema
	target      place
	item, value string // the item is @name, #text or nothing

	out      strings.Builder
	names    map[string]string // of the elements on the way to the target
	defining string            // the parameter type or argument type on that way
	again    bool              // in the second of two elements in a row
}

func (g *generator) element(at place, onWay bool) {
	name, c := at.last().name(), g.contentOf(at.last())
	isTarget := onWay && len(at) == len(g.target)
	if isTarget && name == "Operator" && !slices.Contains(c.enumerations, "mult") { // XTCE 1.0 is infix
		g.out.WriteString(expression(cmp.Or(g.value, "+")))
		return
	}
	fmt.Fprintf(&g.out, "<%s", name)
	if len(at) == 1 {
		fmt.Fprintf(&g.out, " xmlns=%q", g.namespace)
	}
	for _, attribute := range c.attributes {
		item, value := "@"+attribute.name(), g.value
		if !isTarget || item != g.item {
			if attribute.attr("use") != "required" && !isWanted(at, item) {
				continue
			}
			value = g.sample(at, item, g.contentOf(attribute))
		}
		if onWay && item == "@name" && g.names[name] == "" {
			g.names[name] = value
		}
		fmt.Fprintf(&g.out, ` %s="%s"`, attribute.name(), html.EscapeString(value))
	}
	g.out.WriteString(">")
	if onWay && (strings.HasSuffix(name, "ParameterType") || len(at) > 1 && at[len(at)-2].name() == "ArgumentTypeSet") {
		g.defining = name
	}
	if isTarget && g.item == "#text" {
		g.out.WriteString(html.EscapeString(g.value))
	} else if hasText(at, c) {
		g.out.WriteString(html.EscapeString(g.sample(at, "#text", c)))
	}
	var next *xsd
	if onWay && !isTarget {
		next = g.target[len(at)]
	}
	for _, particle := range c.particles {
		g.particle(at, particle, next)
	}
	if next != nil {
		g.out.WriteString(companions[name+"/"+next.name()])
	}
	fmt.Fprintf(&g.out, "</%s>", name)
}

// sample gives the second of two elements in a row another value than the first.
func (g *generator) sample(at place, item string, c *content) string {
	values := samples(at, item, c)
	if g.again && (item != g.item || g.value == values[0]) {
		return values[len(values)-1]
	}
	return values[0]
}

// particle writes what x demands, and the element next if x declares it.
func (g *generator) particle(at place, x, next *xsd) {
	count := x.minOccurs()
	replaced := next != nil && (next.name() == "ExternalAlgorithmSet" || next.name() == "ValidRangeSet" && x.name() == "ValidRange")
	if x.declares(next) || holdsWanted(at, x) && !replaced {
		count = max(count, 1)
	}
	defer func(again bool) { g.again = again }(g.again)
	for range count {
		switch x.kind() {
		case "element":
			g.element(at.child(x), x == next)
		case "choice":
			i := slices.IndexFunc(x.Children, func(option *xsd) bool { return option.declares(next) })
			if i < 0 {
				i = slices.IndexFunc(x.Children, func(option *xsd) bool { return holdsWanted(at, option) })
			}
			if i < 0 {
				i = slices.IndexFunc(x.Children, func(option *xsd) bool { return option.kind() != "annotation" })
			}
			g.particle(at, x.Children[i], next)
		case "sequence", "all":
			for _, child := range x.Children {
				g.particle(at, child, next)
			}
		}
		next, g.again = nil, true
	}
}

func holdsWanted(at place, x *xsd) bool {
	if x.kind() == "element" {
		return isWanted(at, x.name())
	}
	return slices.ContainsFunc(x.Children, func(child *xsd) bool { return holdsWanted(at, child) })
}

// hasText leaves out the text that only repeats a reference's attribute, or marks an operand.
func hasText(at place, c *content) bool {
	isReference := slices.ContainsFunc(c.attributes, func(a *xsd) bool { return strings.HasSuffix(a.name(), "Ref") })
	return c.builtin != "" && !isReference && at.last().name() != "ThisParameterOperand"
}
