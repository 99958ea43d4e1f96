package xtce

import (
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce/internal/xmltree"
)

const (
	namespace11 = "http://www.omg.org/space/xtce" // and 1.0
	namespace12 = "http://www.omg.org/spec/XTCE/20180204"
	namespace13 = "http://www.omg.org/spec/XTCE/20250214"
)

// document is a parsed file.
type document struct {
	*loader
	name       string
	root       xmltree.Element
	systemName string
	namespace  string
	said       map[string]bool // the remarks that are made once in a file
}

func (l *loader) newDocument(name string, root xmltree.Element) *document {
	doc := &document{loader: l, name: name, root: root, said: map[string]bool{}}
	declaration := strings.TrimSuffix("xmlns:"+root.Prefix(), ":")
	for attr := range root.Attrs() {
		switch attr.Name() {
		case declaration:
			doc.namespace = attr.Take()
		case "name":
			doc.systemName = attr.Take()
		}
	}
	at := mdb.Source{File: name, Line: root.Line(), Element: root.Number()}
	switch doc.namespace {
	case namespace11, namespace12, namespace13:
		return doc
	case "":
		l.report(mdb.Warning, at, "namespace", "the file has no XTCE namespace, and is read as XTCE 1.2 (%s)", namespace12)
	default:
		l.report(mdb.Warning, at, "namespace", "%q is no XTCE namespace; the file is read as XTCE 1.2 (%s)", doc.namespace, namespace12)
	}
	doc.namespace = namespace12
	return doc
}

// findDraftWord returns an element that marks a file as written for the 2003
// submission to the OMG, if there is one.
func findDraftWord(e xmltree.Element) xmltree.Element {
	switch e.Name() {
	case "TelemetryAndCommanding", "CommandAndTelemetry", "ParameterList", "CommandDefinitionList", "Packaging", "DefaultBusAttributes", "AlgorithmList":
		return e
	case "SpaceSystem":
		for child := range e.Children() {
			if word := findDraftWord(child); word.Exists() {
				return word
			}
		}
	}
	return xmltree.Element{}
}

// once reports whether this is the file's first call with the key.
func (d *document) once(key string) bool {
	if d.said[key] {
		return false
	}
	d.said[strings.Clone(key)] = true
	return true
}

// checkVersion warns when a file in the 1.1 namespace uses an element or an
// attribute that came later.
func (e element) checkVersion(name string) {
	if e.doc.namespace != namespace11 {
		return
	}
	switch name {
	case "Variable", "AlarmMultiRanges", "InputParameterInstanceRef", "Checksum", "BinaryContextAlarmList", "ArgumentInstanceRef",
		"byteOrder", "changeThreshold", "maxValue", "rangeForm", "minConformance", "enumerationLabel", "persistence", "form":
		if e.doc.once(name) {
			e.warnf("version", "%s belongs to XTCE 1.2, but the file has the namespace of 1.1; it is honoured here and below", name)
		}
	}
}

// childOrder lists, for the elements whose children the schemas put in a
// sequence, those children in order.
func childOrder(parent string) []string {
	switch parent {
	case "SpaceSystem":
		return systemOrder
	case "TelemetryMetaData", "CommandMetaData":
		return metaDataOrder
	case "Parameter", "SequenceContainer", "CommandContainer":
		return definitionOrder
	case "MetaCommand":
		return commandOrder
	case "IntegerDataEncoding", "FloatDataEncoding", "ContextCalibrator", "BinaryDataEncoding", "StringDataEncoding":
		return encodingOrder
	case "StaticAlarmRanges", "ChangeAlarmRanges", "DefaultAlarm", "ContextAlarm":
		return alarmOrder
	}
	switch {
	case strings.HasSuffix(parent, "ParameterType"), strings.HasSuffix(parent, "ArgumentType"):
		return typeOrder
	case strings.HasSuffix(parent, "Entry"):
		return entryOrder
	}
	return nil
}

const descriptionOrder = "LongDescription AliasSet AncillaryDataSet "

var (
	systemOrder     = strings.Fields(descriptionOrder + "Header TelemetryMetaData CommandMetaData ServiceSet SpaceSystem")
	metaDataOrder   = strings.Fields("ParameterTypeSet ParameterSet ContainerSet MessageSet ArgumentTypeSet MetaCommandSet CommandContainerSet StreamSet AlgorithmSet")
	definitionOrder = strings.Fields(descriptionOrder + "ParameterProperties DefaultRateInStream RateInStreamSet BinaryEncoding EntryList BaseContainer")
	commandOrder    = strings.Fields(descriptionOrder + "BaseMetaCommand SystemName ArgumentList CommandContainer TransmissionConstraintList " +
		"DefaultSignificance ContextSignificanceList Interlock VerifierSet ParameterToSetList ParametersToSuspendAlarmsOnSet")
	encodingOrder = strings.Fields("ErrorDetectCorrect ByteOrderList DefaultCalibrator ContextCalibratorList SizeInBits ContextMatch Calibrator")
	alarmOrder    = strings.Fields("AlarmConditions StaticAlarmRanges ChangeAlarmRanges AlarmMultiRanges EnumerationAlarmList StringAlarmList ContextMatch WatchRange WarningRange DistressRange CriticalRange SevereRange")
	entryOrder    = strings.Fields("LocationInContainerInBits RepeatEntry IncludeCondition TimeAssociation AncillaryDataSet DimensionList ParameterInstance")
	typeOrder     = strings.Fields(descriptionOrder + "UnitSet BinaryDataEncoding FloatDataEncoding IntegerDataEncoding StringDataEncoding Encoding ReferenceTime " +
		"ToString ValidRange ValidRangeSet EnumerationList SizeRangeInCharacters MemberList DimensionList DefaultAlarm ContextAlarmList")
)
