package writer

import "github.com/perigee-ground/perigee/pkg/mdb"

func (w *Writer) container(c *mdb.SequenceContainer) *node {
	name := "SequenceContainer"
	if c.InCommandMetaData {
		name = "CommandContainer"
	}
	n := w.described(name, &c.Description, forAll).unless(false, "abstract", c.Abstract)
	if fixedInteger.MatchString(c.IdlePattern) {
		n.set("idlePattern", c.IdlePattern)
	} else if c.IdlePattern != "" {
		w.omit("idle-pattern", "idlePattern %q", c.IdlePattern)
	}
	return w.containerParts(n, c)
}

func (w *Writer) containerParts(n *node, c *mdb.SequenceContainer) *node {
	return n.add(w.rate("DefaultRateInStream", c.DefaultRateInStream),
		wrap("RateInStreamSet", each(c.RatesInStream, func(r *mdb.RateInStream) *node { return w.rate("RateInStream", r) })...),
		w.containerEncoding(c.BinaryEncoding), element("EntryList", each(c.Entries, w.entry)...), w.baseContainer(c))
}

func (w *Writer) rate(name string, r *mdb.RateInStream) *node {
	if r == nil {
		return nil
	}
	n := element(name).setIf(r.PerContainerUpdate, "basis", "perContainerUpdate")
	if r.Stream != nil {
		n.set("streamRef", w.ref(&r.Stream.Definition))
	}
	if r.MinimumValue != nil {
		n.set("minimumValue", *r.MinimumValue)
	}
	if r.MaximumValue != nil {
		n.set("maximumValue", *r.MaximumValue)
	}
	return n
}

func (w *Writer) containerEncoding(e *mdb.DataEncoding) *node {
	if e == nil {
		return nil
	}
	n := w.layout("BinaryEncoding", e, e)
	if w.version == V13 && len(n.attrs) > 0 {
		w.lose("byte-order", "the bit or byte order of a container")
		n.attrs = nil
	}
	return w.binary(n, e)
}

func (w *Writer) baseContainer(c *mdb.SequenceContainer) *node {
	if c.BaseContainer == nil {
		return nil
	}
	restriction := w.criteria("RestrictionCriteria", c.RestrictionCriteria)
	if restriction == nil && (w.version == V11 && w.command == nil || c.NextContainer != nil) {
		always := trueOfEvery(c.BaseContainer)
		switch {
		case w.announced[c]:
			w.lose("restriction", "a container that has no condition, and that only a <Message> or a <NextContainer> identifies")
		case always == nil:
			w.lose("restriction", "inheritance with no condition from %s, which has no parameter to make one of", c.BaseContainer.QualifiedName)
		default:
			w.recast("restriction", "<BaseContainer> needs a condition, and is given one that always holds")
		}
		if restriction = w.criteria("RestrictionCriteria", always); restriction == nil {
			restriction = element("RestrictionCriteria", element("BooleanExpression", undefinedCondition()))
		}
	}
	if restriction != nil {
		restriction.add(w.containerRef("NextContainer", c.NextContainer))
	}
	return w.containerRef("BaseContainer", c.BaseContainer).add(restriction)
}

// trueOfEvery returns a condition that holds once c has been decoded, or nil.
func trueOfEvery(c *mdb.SequenceContainer) *mdb.MatchCriteria {
	if c == nil {
		return nil
	}
	if always := trueOfEvery(c.BaseContainer); always != nil {
		return always
	}
	for _, e := range c.Entries {
		var always *mdb.MatchCriteria
		switch {
		case e.Disabled || e.IncludeCondition != nil || e.Repeat != nil:
		case e.Kind == mdb.ParameterRefEntry:
			always = alwaysTrue(&mdb.ParameterInstanceRef{Parameter: e.Parameter})
		case e.Kind == mdb.ContainerRefEntry:
			always = trueOfEvery(e.Container)
		}
		if always != nil {
			return always
		}
	}
	return nil
}

// findAnnounced returns the containers that something other than their own
// criteria may identify. For them, no condition is not one that always holds.
func findAnnounced(db *mdb.Database) map[*mdb.SequenceContainer]bool {
	announced := map[*mdb.SequenceContainer]bool{}
	for _, c := range db.Containers {
		announced[c.NextContainer] = true
	}
	for _, m := range db.Messages {
		announced[m.Container] = true
	}
	return announced
}
