package xtce

import (
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce/internal/xmltree"
)

// declareSystem declares a SpaceSystem and all in it, and appends it and those
// below it to systems.
func (l *loader) declareSystem(systems []element, doc *document, node xmltree.Element, parent *system) []element {
	e := element{node, &scope{doc: doc}}
	name := e.str("name", "")
	pathLength := len(name)
	if parent.model != nil {
		pathLength += len(parent.model.QualifiedName)
	}
	if name == "" || pathLength >= maxNameLength {
		l.report(mdb.Error, e.source(), "missing", "<SpaceSystem> needs a name, and its path may have at most %d bytes", maxNameLength)
		e.Close()
		return systems
	}
	if e.system = parent.children[name]; e.system == nil {
		e.system = l.newSystem(e, name, parent)
	} else {
		first := e.system.model
		e.warnf("duplicate", "SpaceSystem %s is also defined at %s; the two are merged", first.QualifiedName, first.Source)
	}
	readSystem(e, e.system.model)
	systems = append(systems, e)

	for side := range e.each("TelemetryMetaData", "CommandMetaData") {
		declareMetaData(side)
	}
	for set := range e.each("ServiceSet") {
		for service := range set.each("Service") {
			declare(service, false)
		}
	}
	for child := range e.each("SpaceSystem") {
		systems = l.declareSystem(systems, doc, child.Element, e.system)
	}
	return systems
}

func (l *loader) newSystem(e element, name string, parent *system) *system {
	model := &mdb.SpaceSystem{Definition: mdb.Definition{QualifiedName: "/" + name, System: parent.model, Source: e.source()}}
	if parent.model == nil {
		l.db.Systems = append(l.db.Systems, model)
	} else {
		model.QualifiedName = parent.model.QualifiedName + model.QualifiedName
		parent.model.Children = append(parent.model.Children, model)
	}
	if parent.children == nil {
		parent.children = map[string]*system{}
	}
	parent.children[name] = &system{model: model, parent: parent, names: map[class]map[string]*definition{},
		defaultEncoding: parent.defaultEncoding, defaultTime: parent.defaultTime}
	return parent.children[name]
}

func readSystem(e element, s *mdb.SpaceSystem) {
	readDescription(e, &s.Description)
	s.OperationalStatus = e.str("operationalStatus", s.OperationalStatus)
	s.SystemType = e.str("systemType", s.SystemType)
	s.AssetType = e.str("assetType", s.AssetType)
	s.Base = e.str("xml:base", s.Base)
	if header := e.child("Header"); header.Exists() {
		s.Header = readHeader(header)
	}
	noteDefaults(e)
}

func readHeader(e element) *mdb.Header {
	list := func(item string) (lines []string) {
		for line := range e.child(item + "Set").each(item) {
			lines = append(lines, line.prose())
		}
		return lines
	}
	return &mdb.Header{
		Version:                    e.str("version", ""),
		Date:                       e.str("date", ""),
		Classification:             e.str("classification", "NotClassified"),
		ClassificationInstructions: e.str("classificationInstructions", ""),
		ValidationStatus:           e.str("validationStatus", "Unknown"),
		Authors:                    list("Author"),
		Notes:                      list("Note"),
		History:                    list("History"),
	}
}

func readDescription(e element, d *mdb.Description) {
	if d.Name == "" {
		d.Name = e.str("name", "")
	}
	d.ShortDescription = e.str("shortDescription", d.ShortDescription)
	for child := range e.each("LongDescription", "AliasSet", "AncillaryDataSet") {
		if child.Name() == "LongDescription" {
			d.LongDescription = strings.TrimSpace(d.LongDescription + "\n" + child.prose())
			continue
		}
		for alias := range child.each("Alias") {
			d.Aliases = append(d.Aliases, mdb.Alias{NameSpace: alias.str("nameSpace", ""), Alias: alias.str("alias", "")})
		}
		for data := range child.each("AncillaryData") {
			d.AncillaryData = append(d.AncillaryData, mdb.AncillaryData{
				Name: data.str("name", ""), Value: data.prose(), MimeType: data.str("mimeType", "text/plain"), Href: data.str("href", ""),
			})
		}
	}
}

func declareMetaData(side element) {
	commands := side.Name() == "CommandMetaData"
	declareAll := func(setName string, names ...string) {
		for set := range side.each(setName) {
			if setName == "MessageSet" {
				readDescription(set, &side.system.model.MessageSet)
			}
			reserve(set)
			for e := range set.each(names...) {
				declare(e, commands)
			}
		}
	}
	declareAll("ParameterTypeSet", "IntegerParameterType", "FloatParameterType", "EnumeratedParameterType",
		"BooleanParameterType", "StringParameterType", "BinaryParameterType", "AbsoluteTimeParameterType",
		"RelativeTimeParameterType", "ArrayParameterType", "AggregateParameterType")
	declareAll("ParameterSet", "Parameter")
	declareAll("ContainerSet", "SequenceContainer")
	declareAll("MessageSet", "Message")
	declareAll("StreamSet", "FixedFrameStream", "VariableFrameStream", "CustomStream")
	declareAll("AlgorithmSet", "CustomAlgorithm", "MathAlgorithm")
	if !commands {
		return
	}
	declareAll("CommandContainerSet", "CommandContainer")
	declareAll("MetaCommandSet", "MetaCommand", "BlockMetaCommand")
	// The last two are how the schemas before XTCE 1.3 and 1.1 spell them.
	declareAll("ArgumentTypeSet", "IntegerArgumentType", "FloatArgumentType", "EnumeratedArgumentType",
		"BooleanArgumentType", "StringArgumentType", "BinaryArgumentType", "AbsoluteTimeArgumentType",
		"RelativeTimeArgumentType", "ArrayArgumentType", "AggregateArgumentType", "RelativeTimeAgumentType", "ArgumementArrayType")
}

// readParameterRefs reads the parameters that a SpaceSystem lists but does not define.
func readParameterRefs(e element) {
	for side := range e.each("TelemetryMetaData", "CommandMetaData") {
		for set := range side.each("ParameterSet") {
			for ref := range set.each("ParameterRef") {
				if p := modelOf[mdb.Parameter](ref.lookup(parameterClass, "parameterRef")); p != nil {
					e.system.model.ParameterRefs = append(e.system.model.ParameterRefs, p)
				}
			}
		}
	}
}
