package writer

import "github.com/perigee-ground/perigee/pkg/mdb"

func (w *Writer) spaceSystem(s *mdb.SpaceSystem) *node {
	w.system = s
	w.enter("SpaceSystem", &s.Definition)
	n := w.described("SpaceSystem", &s.Description, forAll).unless("", "operationalStatus", s.OperationalStatus)
	since := func(version Version, attr, value string) bool {
		if value != "" && w.version < version {
			w.omit("description", "%s %q", attr, value)
		}
		return value != "" && w.version >= version
	}
	n.setIf(since(V12, "xml:base", s.Base), "xml:base", s.Base)
	n.setIf(since(V13, "assetType", s.AssetType), "assetType", s.AssetType)
	if since(V13, "systemType", s.SystemType) {
		w.word(n, "systemType", s.SystemType, "asset", "assetGroup", "assetComponent", "unknown")
	}
	n.add(w.header(s.Header), w.telemetryMetaData(s), w.commandMetaData(s))
	n.add(wrap("ServiceSet", definitions(w, "service", false, s.Services, func(s *mdb.Service) *mdb.Definition { return &s.Definition }, w.service)...))
	return n.add(each(s.Children, w.spaceSystem)...)
}

// definitions writes those of a list that are on one side of the SpaceSystem.
func definitions[T any](w *Writer, what string, commandSide bool, items []T, head func(T) *mdb.Definition, write func(T) *node) []*node {
	return each(items, func(item T) *node {
		d := head(item)
		if d.InCommandMetaData != commandSide {
			return nil
		}
		w.enter(what, d)
		if d.Disabled {
			w.report(mdb.Warning, "disabled", "it is disabled by a fault, and is left out")
			return nil
		}
		return write(item)
	})
}

// side holds the sets that TelemetryMetaData and CommandMetaData both have.
type side struct{ types, parameters, containers, streams, algorithms []*node }

func (w *Writer) side(s *mdb.SpaceSystem, commands bool) side {
	return side{
		types:      definitions(w, "parameter type", commands, s.ParameterTypes, func(t *mdb.DataType) *mdb.Definition { return &t.Definition }, w.parameterType),
		parameters: definitions(w, "parameter", commands, s.Parameters, func(p *mdb.Parameter) *mdb.Definition { return &p.Definition }, w.parameter),
		containers: definitions(w, "container", commands, s.Containers, func(c *mdb.SequenceContainer) *mdb.Definition { return &c.Definition }, w.container),
		streams:    definitions(w, "stream", commands, s.Streams, func(s *mdb.Stream) *mdb.Definition { return &s.Definition }, w.stream),
		algorithms: definitions(w, "algorithm", commands, s.Algorithms, func(a *mdb.Algorithm) *mdb.Definition { return &a.Definition }, w.algorithm),
	}
}

func (w *Writer) telemetryMetaData(s *mdb.SpaceSystem) *node {
	sets := w.side(s, false)
	w.enter("SpaceSystem", &s.Definition)
	for _, p := range s.ParameterRefs {
		// The schema of 1.1 has the element, but also a key that demands a name of it.
		if w.version == V11 || p.Disabled {
			w.omit("parameter-ref", "the <ParameterRef> to %s", p.QualifiedName)
			continue
		}
		sets.parameters = append(sets.parameters, element("ParameterRef").set("parameterRef", w.ref(&p.Definition)))
	}
	return wrap("TelemetryMetaData", wrap("ParameterTypeSet", sets.types...), wrap("ParameterSet", sets.parameters...),
		wrap("ContainerSet", sets.containers...), w.messageSet(s), wrap("StreamSet", sets.streams...), wrap("AlgorithmSet", sets.algorithms...))
}

func (w *Writer) messageSet(s *mdb.SpaceSystem) *node {
	has := forAll
	if w.version == V11 {
		has = forName
	}
	n := w.described("MessageSet", &s.MessageSet, has)
	before := len(n.children)
	for _, commandSide := range []bool{false, true} {
		n.add(definitions(w, "message", commandSide, s.Messages, func(m *mdb.Message) *mdb.Definition { return &m.Definition }, w.message)...)
	}
	if len(n.children) > before {
		return n
	}
	if w.enter("SpaceSystem", &s.Definition); before+len(n.attrs) > 0 {
		w.omit("description", "an empty <MessageSet>")
	}
	return nil
}

func (w *Writer) message(m *mdb.Message) *node {
	ref := "ContainerRef"
	if w.version == V11 {
		ref = "ContainRef"
	}
	return w.described("Message", &m.Description, forAll).add(w.criteria("MatchCriteria", m.Match), w.containerRef(ref, m.Container))
}

func (w *Writer) service(s *mdb.Service) *node {
	n := w.described("Service", &s.Description, forAll)
	switch {
	case len(s.Messages) > 0:
		if len(s.Containers) > 0 {
			w.lose("service", "a service of both messages and containers")
		}
		return n.add(element("MessageRefSet", each(s.Messages, func(m *mdb.Message) *node {
			return element("MessageRef").set("messageRef", w.ref(&m.Definition))
		})...))
	case len(s.Containers) > 0:
		return n.add(element("ContainerRefSet", each(s.Containers, func(c *mdb.SequenceContainer) *node { return w.containerRef("ContainerRef", c) })...))
	}
	w.lose("service", "an empty service")
	return n.add(element("ContainerRefSet", element("ContainerRef").set("containerRef", undefined)))
}
