package xtce

import (
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce/internal/xmltree"
)

// definition ties a named thing in the model to the element that defines it.
type definition struct {
	scope
	node    xmltree.Element
	model   any
	started bool
	alarms  *scope // of a type that has any
}

// enlist makes a definition's model, and adds it to the lists that hold its kind.
func enlist[T any](lists ...*[]*T) *T {
	model := new(T)
	for _, list := range lists {
		*list = append(*list, model)
	}
	return model
}

func newModel(element string, db *mdb.Database, s *mdb.SpaceSystem) (any, *mdb.Definition, class) {
	switch element {
	case "Parameter":
		m := enlist(&db.Parameters, &s.Parameters)
		return m, &m.Definition, parameterClass
	case "SequenceContainer", "CommandContainer":
		m := enlist(&db.Containers, &s.Containers)
		return m, &m.Definition, containerClass
	case "FixedFrameStream", "VariableFrameStream", "CustomStream":
		m := enlist(&db.Streams, &s.Streams)
		return m, &m.Definition, streamClass
	case "CustomAlgorithm", "MathAlgorithm":
		m := enlist(&db.Algorithms, &s.Algorithms)
		return m, &m.Definition, algorithmClass
	case "Message":
		m := enlist(&db.Messages, &s.Messages)
		return m, &m.Definition, messageClass
	case "Service":
		m := enlist(&db.Services, &s.Services)
		return m, &m.Definition, serviceClass
	case "MetaCommand":
		m := enlist(&db.Commands, &s.Commands)
		return m, &m.Definition, commandClass
	case "BlockMetaCommand":
		m := enlist(&db.BlockCommands, &s.BlockCommands)
		return m, &m.Definition, blockClass
	}
	if !strings.HasSuffix(element, "ParameterType") {
		m := enlist(&s.ArgumentTypes)
		return m, &m.Definition, argumentTypeClass
	}
	m := enlist(&s.ParameterTypes)
	return m, &m.Definition, typeClass
}

// reserve makes room for the definitions of a set, since lists and maps that
// grow step by step leave several times their size behind.
func reserve(set element) {
	count := 0
	for range set.Children() {
		count++
	}
	l, s := set.doc.loader, set.system
	l.definitions = slices.Grow(l.definitions, count)
	c := typeClass
	switch set.Name() {
	case "ParameterTypeSet":
		s.model.ParameterTypes = slices.Grow(s.model.ParameterTypes, count)
	case "ParameterSet":
		c = parameterClass
		l.db.Parameters = slices.Grow(l.db.Parameters, count)
		s.model.Parameters = slices.Grow(s.model.Parameters, count)
		l.entries = slices.Grow(l.entries, len(l.db.Parameters)+count)
	default:
		return
	}
	if s.names[c] == nil {
		s.names[c] = make(map[string]*definition, count)
	}
}

// declare enters a definition under its name, and leaves the rest of it unread.
func declare(e element, inCommandMetaData bool) {
	s := e.system
	model, head, c := newModel(e.Name(), e.doc.db, s.model)
	name, _ := e.attr("name")
	qualified := s.model.QualifiedName + "/" + name
	name = qualified[len(qualified)-len(name):]
	*head = mdb.Definition{
		Description:   mdb.Description{Name: name},
		QualifiedName: qualified, System: s.model, Source: e.source(), InCommandMetaData: inCommandMetaData,
	}
	def := &definition{
		scope: scope{doc: e.doc, system: s, line: int32(e.Line()), element: e.Number(), what: c, owner: head, disabled: &head.Disabled},
		node:  e.Element, model: model,
	}
	e.doc.definitions = append(e.doc.definitions, def)

	if command, ok := model.(*mdb.MetaCommand); ok {
		e.doc.commands[head] = def
		declareCommandContainer(def, command)
	}
	switch first := s.namesOf(c)[name]; {
	case name == "" || len(name) > maxNameLength:
		e.warnf("missing", "<%s> needs a name of 1 to %d bytes, and is disabled", e.Name(), maxNameLength)
		def.disable()
	case first != nil:
		e.warnf("duplicate", "duplicate %s: it is already defined at %s, and that definition is used", &def.scope, first.source())
		def.disable()
	default:
		s.names[c][name] = def
	}
}

// read fills in the model, once. depth counts the derived definitions that wait for it.
func (d *definition) read(depth int) {
	if d.started {
		return
	}
	d.started = true
	e := element{d.node, &d.scope}
	readDescription(e, &d.owner.Description)
	switch model := d.model.(type) {
	case *mdb.DataType:
		readType(e, d, model, depth)
	case *mdb.Parameter:
		readParameter(e, model)
	case *mdb.SequenceContainer:
		readContainer(e, model)
	case *mdb.Stream:
		readStream(e, model)
	case *mdb.Algorithm:
		readAlgorithm(e, model)
	case *mdb.Message:
		readMessage(e, model)
	case *mdb.Service:
		readService(e, model)
	case *mdb.MetaCommand:
		readCommand(e, model, depth)
	case *mdb.BlockMetaCommand:
		readBlock(e, model)
	}
	e.finish()
}

// readBase follows the reference to what e's definition inherits from, and reads that first.
func (e element) readBase(c class, attr string, depth int) *definition {
	def := e.lookupPart(c, attr)
	if def == nil {
		return nil
	}
	if depth > 100*maxNesting { // far past the limit; spare the stack
		e.tooDeep()
		return nil
	}
	def.read(depth + 1)
	return def
}
