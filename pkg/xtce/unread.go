package xtce

import (
	"slices"
	"strings"
)

// finish reports all within e that the reader left, and closes it. What might
// bear on a value or a position disables the scope.
func (e element) finish() {
	e.reportUnread(false)
	e.Close()
}

func (e element) reportUnread(inDescription bool) {
	name := e.Name()
	inDescription = inDescription || isDescriptive(name)
	e.checkVersion(name)
	for attr := range e.Attrs() {
		if attr.Taken() {
			e.checkVersion(attr.Name())
		} else {
			e.reportAttribute(attr.Name(), inDescription)
		}
	}
	if e.HasUnreadText() {
		e.warnf("stray", "the text in <%s> means nothing in XTCE, and is left out", name)
	}
	order, reached := childOrder(name), 0
	for node := range e.Children() {
		child := element{node, e.scope}
		if rank := slices.Index(order, child.Name()); rank >= reached {
			reached = rank
		} else if rank >= 0 && child.Taken() && e.doc.once(name+" "+child.Name()) {
			child.warnf("order", "<%s> should come before <%s> in <%s>; it is honoured here and below", child.Name(), order[reached], name)
		}
		switch {
		case child.Closed():
		case child.Taken():
			child.reportUnread(inDescription)
		case inDescription || isDescriptive(child.Name()) || e.owner == nil:
			child.warnf("stray", "<%s> is unknown, repeated or out of place in <%s>%s, and is left out", child.Name(), name, e.doc.hintAtWord(child.Name(), elementNames))
		default:
			child.faultf("unknown", "<%s> is unknown, repeated or out of place in <%s>%s", child.Name(), name, e.doc.hintAtWord(child.Name(), elementNames))
		}
	}
}

// isDescriptive reports whether nothing in an element can bear on a value.
func isDescriptive(name string) bool {
	switch name {
	case "LongDescription", "ShortDescription", "Description", "AliasSet", "AncillaryDataSet", "Header",
		"UnitSet", "ToString", "PhysicalAddressSet", "SystemName":
		return true
	}
	return false
}

// weightyAttributes lists the attributes whose default in an element gives
// another value, position or alarm, so that a misspelt one cannot be passed over.
func weightyAttributes(element string) []string {
	anywhere := "byteOrder bitOrder useCalibratedValue "
	switch {
	case strings.HasSuffix(element, "ParameterType"):
		return strings.Fields(anywhere + "baseType")
	case strings.HasSuffix(element, "ArgumentType"):
		return strings.Fields(anywhere + "baseType initialValue")
	case strings.HasSuffix(element, "Significance"):
		return []string{"consequenceLevel"}
	case strings.HasSuffix(element, "Range"), strings.HasSuffix(element, "Ranges"):
		return strings.Fields("minInclusive maxInclusive minExclusive maxExclusive rangeForm changeType changeBasis")
	case strings.HasSuffix(element, "Alarm"):
		return strings.Fields("minViolations minConformance defaultAlarmLevel")
	}
	return strings.Fields(anywhere + map[string]string{
		"IntegerDataEncoding":        "sizeInBits encoding",
		"FloatDataEncoding":          "sizeInBits encoding",
		"StringDataEncoding":         "encoding",
		"LeadingSize":                "sizeInBitsOfSizeTag sizeInBits",
		"Encoding":                   "units scale offset",
		"Enumeration":                "maxValue",
		"SplineCalibrator":           "order extrapolate",
		"LinearAdjustment":           "slope intercept",
		"Comparison":                 "comparisonOperator operator instance",
		"ParameterInstanceRef":       "instance",
		"LocationInContainerInBits":  "referenceLocation",
		"MetaCommand":                "abstract",
		"Argument":                   "initialValue",
		"FixedValueEntry":            "sizeInBits",
		"ValidRangeSet":              "validRangeAppliesToCalibrated",
		"Interlock":                  "scopeToSpaceSystem verificationToWaitFor verificationProgressPercentage",
		"CheckWindow":                "timeToStartChecking timeWindowIsRelativeTo",
		"ParameterToSet":             "setOnVerification verifierToTriggerOn",
		"ParameterToSuspendAlarmsOn": "verifierToTriggerOn",
	}[element])
}

func (e element) reportAttribute(name string, inDescription bool) {
	if name == "xmlns" || strings.HasPrefix(name, "xmlns:") || strings.HasPrefix(name, "xsi:") || strings.HasSuffix(name, ":schemaLocation") {
		return // these speak to an XML parser
	}
	if !inDescription && e.owner != nil {
		for _, weighty := range weightyAttributes(e.Name()) {
			switch {
			case name == weighty:
				e.faultf("unknown", "attribute %s is out of place in <%s>", name, e.Name())
				return
			case resembles(name, weighty):
				e.faultf("unknown", "attribute %s of <%s> is unknown (did you mean %q?)", name, e.Name(), weighty)
				return
			}
		}
	}
	e.warnf("stray", "attribute %s of <%s> is unknown%s, and is left out", name, e.Name(), e.doc.hintAtWord(name, attributeNames))
}

// resembles reports whether two words differ, case and punctuation aside, in
// one short stretch at most.
func resembles(written, word string) bool {
	a := strings.ToLower(strings.ReplaceAll(strings.ReplaceAll(written, "_", ""), "-", ""))
	b := strings.ToLower(word)
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return max(len(a), len(b)) <= min(2, len(word)/4)
}
