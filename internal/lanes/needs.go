package lanes

import (
	"slices"

	"github.com/perigee-ground/perigee/internal/meaning"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A packet is a kind of packet, with the algorithms that it sets off.
type packet struct {
	name   string
	routes []route
	gives  map[*mdb.Definition]bool // parameters, containers and streams
	needs  []need
	seen   map[any]bool // containers, types and algorithms
}

func newPacket(name string, routes []route) *packet {
	return &packet{name: name, routes: routes, gives: map[*mdb.Definition]bool{}, seen: map[any]bool{}}
}

// A need is a reading of a parameter, or a reliance on the order of a container's or a stream's parts.
type need struct {
	// of is nil, among a type's needs, for the parameter that has the type.
	of *mdb.Definition
	// earlier says that a sample of another packet is read, even if this one gives a sample too.
	earlier bool
	what    string
	at      mdb.Source
}

func (n need) needed() string {
	if n.earlier {
		return "what came before of " + n.of.QualifiedName
	}
	return n.of.QualifiedName
}

func needsOf(what string, parts ...any) (needs []need) {
	for _, part := range parts {
		meaning.References(part, func(ref *mdb.ParameterInstanceRef) {
			if ref.Parameter != nil {
				needs = append(needs, need{&ref.Parameter.Definition, ref.Instance != 0, what, ref.Source})
			}
		})
	}
	return needs
}

// addContainer adds a container and its bases. One that is included brings its heirs too.
func (c *checker) addContainer(p *packet, from *mdb.SequenceContainer, included bool) {
	if from == nil || from.Disabled || p.seen[from] {
		return
	}
	p.seen[from], p.gives[&from.Definition] = true, true
	c.addContainer(p, from.BaseContainer, false)
	p.needs = append(p.needs, needsOf("a condition", from.RestrictionCriteria)...)
	p.needs = append(p.needs, needsOf("a size or check", from.BinaryEncoding)...)
	if next := from.NextContainer; next != nil {
		p.needs = append(p.needs, need{&next.Definition, true, "NextContainer", from.Source})
	}
	for _, entry := range from.Entries {
		if entry.Disabled {
			break
		}
		rest := *entry
		rest.IncludeCondition, rest.TimeAssociation = nil, nil
		p.needs = append(p.needs, needsOf("a condition", entry.IncludeCondition)...)
		p.needs = append(p.needs, needsOf("a time", entry.TimeAssociation)...)
		p.needs = append(p.needs, needsOf("a size or location", &rest)...)
		c.addParameter(p, entry.Parameter)
		c.addContainer(p, entry.Container, true)
		for _, frame := range containersOf(entry.Stream) {
			c.addContainer(p, frame, true)
		}
		if whole := segmented(entry); whole != nil {
			p.gives[whole] = true
			p.needs = append(p.needs, need{whole, true, "a segment", entry.Source})
		}
	}
	if included {
		for _, heir := range c.reader.Heirs(from) {
			c.addContainer(p, heir, true)
		}
	}
	for _, algorithm := range c.triggers[&from.Definition] {
		c.addAlgorithm(p, algorithm)
	}
}

// segmented returns what an entry is a segment of, or nil.
func segmented(entry *mdb.Entry) *mdb.Definition {
	switch entry.Kind {
	case mdb.ParameterSegmentRefEntry:
		return &entry.Parameter.Definition
	case mdb.ContainerSegmentRefEntry:
		return &entry.Container.Definition
	case mdb.StreamSegmentEntry:
		return &entry.Stream.Definition
	default:
		return nil
	}
}

func (c *checker) addParameter(p *packet, parameter *mdb.Parameter) {
	if parameter == nil || parameter.Disabled || p.gives[&parameter.Definition] {
		return
	}
	p.gives[&parameter.Definition] = true
	for _, n := range slices.Concat(needsOf("the validity or time", parameter), c.needsOfType(parameter.Type)) {
		if n.of == nil {
			n.of = &parameter.Definition
		}
		n.what += " of " + parameter.QualifiedName
		p.needs = append(p.needs, n)
	}
	for _, algorithm := range c.triggers[&parameter.Definition] {
		c.addAlgorithm(p, algorithm)
	}
}

func (c *checker) needsOfType(t *mdb.DataType) []need {
	needs, known := c.typeNeeds[t]
	if known || t == nil {
		return needs
	}
	rest := *t
	rest.Encoding, rest.DefaultAlarm, rest.ContextAlarms, rest.Members = nil, nil, nil, nil
	needs = needsOf("the size or time", rest)
	if t.Encoding != nil {
		encoding := *t.Encoding
		encoding.DefaultCalibrator, encoding.ContextCalibrators = nil, nil
		needs = slices.Concat(needs, needsOf("the calibrator", t.Encoding.DefaultCalibrator, t.Encoding.ContextCalibrators), needsOf("the size or check", encoding))
	}
	for _, alarm := range append([]*mdb.Alarm{t.DefaultAlarm}, t.ContextAlarms...) {
		if alarm == nil || alarm.Off {
			continue
		}
		needs = append(needs, needsOf("the alarm", alarm)...)
		if alarm.ChangeRanges != nil || len(alarm.ChangeConditions) > 0 || alarm.MinViolations > 1 || alarm.MinConformance > 1 {
			needs = append(needs, need{earlier: true, what: "the alarm", at: alarm.Source})
		}
	}
	needs = append(needs, c.needsOfType(t.ElementType)...)
	for _, member := range t.Members {
		needs = append(needs, c.needsOfType(member.Type)...)
	}
	seen := map[need]bool{} // members of one type would multiply them
	needs = slices.DeleteFunc(needs, func(n need) bool {
		repeat := seen[n]
		seen[n] = true
		return repeat
	})
	c.typeNeeds[t] = needs
	return needs
}

func inputsOf(algorithm *mdb.Algorithm) []need {
	return needsOf("the algorithm "+algorithm.QualifiedName, algorithm.Inputs, algorithm.MathOperation)
}

func (c *checker) addAlgorithm(p *packet, algorithm *mdb.Algorithm) {
	if p.seen[algorithm] {
		return
	}
	p.seen[algorithm] = true
	p.needs = append(p.needs, inputsOf(algorithm)...)
	for _, output := range algorithm.Outputs {
		if output.Ref != nil {
			c.addParameter(p, output.Ref.Parameter)
		}
	}
}

// indexTriggers notes what sets each algorithm off. With no trigger, its inputs do.
func (c *checker) indexTriggers() {
	for _, algorithm := range c.db.Algorithms {
		if algorithm.Disabled {
			continue
		}
		var by []*mdb.Definition
		if algorithm.TriggerContainer != nil {
			by = append(by, &algorithm.TriggerContainer.Definition)
		}
		timed := false
		if set := algorithm.Triggers; set != nil {
			timed = len(set.OnPeriodicRate) > 0
			for _, ref := range set.OnParameterUpdate {
				by = append(by, &ref.Parameter.Definition)
			}
			for _, container := range set.OnContainerUpdate {
				by = append(by, &container.Definition)
			}
		}
		if timed {
			c.timed = append(c.timed, algorithm)
		} else if len(by) == 0 {
			for _, input := range inputsOf(algorithm) {
				by = append(by, input.of)
			}
		}
		for _, trigger := range by {
			c.triggers[trigger] = append(c.triggers[trigger], algorithm)
		}
	}
}
