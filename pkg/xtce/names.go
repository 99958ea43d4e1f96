package xtce

import (
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

const maxNameLength = 1024

// class is a kind of definition. Each has names of its own.
type class uint8

const (
	typeClass class = iota
	parameterClass
	containerClass
	streamClass
	algorithmClass
	messageClass
	serviceClass
	commandClass
	blockClass
	argumentTypeClass
	commandContainerClass // its names lead to the commands that hold them
	// The parts of a definition that have no name, but can be disabled by themselves.
	entryClass
	alarmsClass
)

func (c class) String() string {
	return [...]string{"parameter type", "parameter", "container", "stream", "algorithm", "message", "service", "command",
		"block command", "argument type", "container",
		"this entry, and those placed after it, in container", "the alarms of parameter type"}[c]
}

// system holds the names of one SpaceSystem.
type system struct {
	model    *mdb.SpaceSystem
	parent   *system
	children map[string]*system
	names    map[class]map[string]*definition

	defaultEncoding, defaultTime element // XTCE 1.0; its own or else its parent's
}

func (s *system) namesOf(c class) map[string]*definition {
	if s.names[c] == nil {
		s.names[c] = map[string]*definition{}
	}
	return s.names[c]
}

// findSystem follows a reference to a SpaceSystem, as find does to a definition.
func (s *system) findSystem(ref string) *mdb.SpaceSystem {
	absolute := strings.HasPrefix(ref, "/")
	for ; s != nil && ref != ""; s = s.parent {
		if absolute && s.parent != nil {
			continue
		}
		at := s
		for step := range strings.SplitSeq(ref, "/") {
			switch {
			case at == nil, step == ".", step == "":
			case step == "..":
				at = at.parent
			default:
				at = at.children[step]
			}
		}
		if at != nil {
			return at.model
		}
		if strings.HasPrefix(ref, "./") || strings.HasPrefix(ref, "../") {
			break
		}
	}
	return nil
}

// find follows a reference. One that starts with a name, and not with /, . or
// .., is tried in each SpaceSystem from s upwards.
func (s *system) find(c class, ref string) *definition {
	if path, absolute := strings.CutPrefix(ref, "/"); absolute {
		for s.parent != nil {
			s = s.parent
		}
		return s.descend(c, path)
	}
	if strings.HasPrefix(ref, "./") || strings.HasPrefix(ref, "../") {
		return s.descend(c, ref)
	}
	for ; s != nil; s = s.parent {
		if def := s.descend(c, ref); def != nil {
			return def
		}
	}
	return nil
}

func (s *system) descend(c class, path string) *definition {
	for s != nil {
		if def := s.names[c][path]; def != nil {
			return def
		}
		step, rest, found := strings.Cut(path, "/")
		switch {
		case !found:
			return nil
		case step == "..":
			s = s.parent
		case step != "." && step != "":
			s = s.children[step]
		}
		path = rest
	}
	return nil
}

// reference takes an attribute that must name something.
func (e element) reference(attr string) (string, bool) {
	ref, ok := e.attr(attr)
	switch {
	case !ok:
		e.need(attr)
	case len(ref) > maxNameLength:
		e.faultf("limit", "%s of <%s> is longer than %d bytes, which is the limit", attr, e.Name(), maxNameLength)
		return "", false
	}
	return ref, ok
}

func (e element) unresolved(c class, ref string) {
	if strings.HasPrefix(ref, "/yamcs/") || ref == yamcsIgnore {
		e.faultf("unresolved", "%s %q is built into Yamcs, and is not defined here", c, ref)
		return
	}
	e.faultf("unresolved", "%s %q is not defined%s", c, ref, e.doc.hintAtDefinition(c, ref))
}

// lookup follows the reference in an attribute, and leans on what it finds.
func (e element) lookup(c class, attr string) *definition {
	ref, ok := e.reference(attr)
	if !ok {
		return nil
	}
	return e.follow(c, ref)
}

func (e element) follow(c class, ref string) *definition {
	def := e.system.find(c, ref)
	if def == nil {
		e.unresolved(c, ref)
		return nil
	}
	e.leanOn(&def.scope)
	return def
}

// lookupPart is lookup for something that is inherited or contained.
func (e element) lookupPart(c class, attr string) *definition {
	def := e.lookup(c, attr)
	if def != nil {
		e.parts = &link{&def.scope, e.parts}
	}
	return def
}

// modelOf returns what a definition defines, or nil if def is nil.
func modelOf[T any](def *definition) *T {
	if def == nil {
		return nil
	}
	return def.model.(*T)
}

func (e element) containerRef() *mdb.SequenceContainer {
	return modelOf[mdb.SequenceContainer](e.lookup(containerClass, "containerRef"))
}

func (e element) streamRef(attr string) *mdb.Stream {
	return modelOf[mdb.Stream](e.lookup(streamClass, attr))
}

type pendingPath struct {
	at  element
	ref *mdb.ParameterInstanceRef
}

// parameterRef follows a reference to a parameter or, failing that, to a
// member or an element of one.
func (e element) parameterRef(attr string) *mdb.ParameterInstanceRef {
	name, ok := e.reference(attr)
	if !ok {
		return nil
	}
	if e.HasUnreadText() && strings.TrimSpace(e.TakeText()) != name { // XTCE 1.0 repeats the reference there
		e.warnf("stray", "the text in <%s> is not its %s, and is left out", e.Name(), attr)
	}
	for end := len(name); end > 0; end = strings.LastIndexAny(name[:end], "./[") {
		def := e.system.find(parameterClass, name[:end])
		if def == nil {
			continue
		}
		path, ok := parsePath(strings.Clone(name[end:]))
		if !ok {
			break
		}
		e.leanOn(&def.scope)
		ref := &mdb.ParameterInstanceRef{Source: e.source(), Parameter: modelOf[mdb.Parameter](def), Path: path, UseCalibratedValue: true}
		if len(path) > 0 {
			e.doc.paths = append(e.doc.paths, pendingPath{e, ref})
		}
		return ref
	}
	e.unresolved(parameterClass, name)
	return nil
}

// instanceRef reads a ParameterInstanceRefType or an ArgumentInstanceRefType.
func (e element) instanceRef() *mdb.ParameterInstanceRef {
	if name, ok := e.namedArgument(); ok {
		return e.argumentRef(name)
	}
	instance, calibrated := e.integer("instance", 0, -maxCount), e.boolean("useCalibratedValue", true)
	ref := e.parameterRef("parameterRef")
	if ref != nil {
		ref.Instance, ref.UseCalibratedValue = instance, calibrated
	}
	return ref
}

// parsePath reads a run of .member, /member and [index].
func parsePath(text string) (path []mdb.PathStep, ok bool) {
	for text != "" {
		end := len(text)
		if i := strings.IndexAny(text[1:], "./["); i >= 0 {
			end = 1 + i
		}
		step := mdb.PathStep{Member: text[1:end]}
		if step.Member == "" {
			return nil, false
		}
		if text[0] == '[' {
			digits, closed := strings.CutSuffix(step.Member, "]")
			index, err := strconv.ParseUint(digits, 10, 31)
			if !closed || err != nil {
				return nil, false
			}
			step = mdb.PathStep{Index: int(index)}
		}
		path, text = append(path, step), text[end:]
	}
	return path, true
}

// checkPaths holds each path against the type of its parameter.
func (l *loader) checkPaths() {
	for _, p := range l.paths {
		checkPath(p.at.scope, p.ref, "parameter "+p.ref.Parameter.QualifiedName, p.ref.Parameter.Type)
	}
}

func checkPath(s *scope, ref *mdb.ParameterInstanceRef, whole string, t *mdb.DataType) {
	indexes := 0
	for _, step := range ref.Path {
		if t == nil || t.Disabled {
			return // the type's own fault reaches the reference
		}
		if step.Member != "" {
			member := findMember(t, step.Member)
			if member == nil {
				s.fault(ref.Source, "unresolved", "%s has no member %q there%s", whole, step.Member, s.doc.hint(step.Member, memberNames(t)))
				return
			}
			t = member.Type
			continue
		}
		if t.Kind != mdb.ArrayType || !mayHold(t.Dimensions, indexes, step.Index) {
			s.fault(ref.Source, "unresolved", "%s has no element [%d] there", whole, step.Index)
			return
		}
		if indexes++; indexes >= t.NumberOfDimensions {
			t, indexes = t.ElementType, 0
		}
	}
}

func mayHold(dimensions []mdb.Dimension, dimension, index int) bool {
	if dimension >= len(dimensions) {
		return true
	}
	last := dimensions[dimension].EndingIndex
	return !last.IsFixed() || int64(index) <= last.Fixed
}

func findMember(t *mdb.DataType, name string) *mdb.Member {
	for _, member := range t.Members {
		if member.Name == name {
			return member
		}
	}
	return nil
}
