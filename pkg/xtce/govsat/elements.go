package govsat

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// bannedPlace is one path of a ban, without its last name.
type bannedPlace struct {
	rule
	ancestors [][]string
}

// placesByName finds the bans of an element without trying each.
var placesByName = func() map[string][]bannedPlace {
	places := map[string][]bannedPlace{}
	for _, b := range bans {
		for _, path := range b.paths {
			var steps [][]string
			for step := range strings.SplitSeq(path, "/") {
				steps = append(steps, strings.Split(step, "|"))
			}
			for _, name := range steps[len(steps)-1] {
				places[name] = append(places[name], bannedPlace{b.rule, steps[:len(steps)-1]})
			}
		}
	}
	return places
}()

func (p bannedPlace) matches(ancestors []string) bool {
	extra := len(ancestors) - len(p.ancestors)
	return extra >= 0 && slices.EqualFunc(p.ancestors, ancestors[extra:], slices.Contains)
}

// checkElements applies the rules that look at one element and its ancestors.
func (c *checker) checkElements(root element) {
	var visit func(e element, ancestors []string, owner string)
	visit = func(e element, ancestors []string, owner string) {
		place := "<" + e.Name() + ">"
		if name := e.attr("name"); name != "" && e.Name() != "AncillaryData" {
			place = fmt.Sprintf("%s %.80q", e.Name(), name)
			owner = place
		} else {
			place += " in " + owner
		}
		for _, banned := range placesByName[e.Name()] {
			if banned.matches(ancestors) {
				c.breach(e, banned.rule, "there is %s", place)
			}
		}
		c.checkAttributes(e, place)
		c.checkContent(e, ancestors, place)
		if e.Name() == "LongDescription" {
			return // markup in it is not XTCE
		}
		ancestors = append(ancestors, e.Name())
		for child := range e.Children() {
			visit(element{child}, ancestors, owner)
		}
	}
	visit(root, nil, "the document")
}

func (c *checker) checkLength(e element, r rule, text string, most int, place string) {
	if n := utf8.RuneCountInString(text); n < 1 || n > most {
		c.breach(e, r, "that of %s has %d", place, n)
	}
}

func isNumber(text string, want float64) bool {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return err == nil && value == want
}

func (c *checker) checkAttributes(e element, place string) {
	for a := range e.Attrs() {
		name, value := a.Name(), a.Take()
		demand := func(r rule, holds bool) {
			if !holds {
				c.breach(e, r, "%s has %s=%.80q", place, name, value)
			}
		}
		oneOf := func(words ...string) bool { return slices.Contains(words, value) }
		switch name {
		case "name":
			c.checkLength(e, nameLength, value, 64, place)
		case "shortDescription":
			c.checkLength(e, shortLength, value, 128, place)
		case "restrictionPattern":
			demand(pattern, false)
		case "baseType":
			demand(baseType, false)
		case "lastEntryForThisArrayInstance":
			demand(lastEntry, false)
		case "alarmLevel", "defaultAlarmLevel":
			demand(alarmLevel, oneOf("normal", "warning", "severe"))
		case "consequenceLevel":
			demand(significance, oneOf("none", "critical", "severe"))
		case "referenceLocation":
			demand(location, oneOf("containerStart", "previousEntry"))
		case "numberOfDimensions":
			demand(dimensions, isNumber(value, 1) || isNumber(value, 2))
		}
		switch e.Name() + "@" + name {
		case "Unit@power", "Unit@factor":
			demand(units, isNumber(value, 1))
		case "SplineCalibrator@order":
			demand(splineOrder, isNumber(value, 1))
		case "SplinePoint@order":
			demand(splineOrder, false)
		case "FloatDataEncoding@encoding":
			demand(milFloat, value != "MILSTD_1750A")
		case "Encoding@units":
			demand(timeScale, value == "seconds")
		case "Encoding@scale":
			demand(timeScale, isNumber(value, 1))
		case "Encoding@offset":
			demand(timeScale, isNumber(value, 0))
		case "Parameter@parameterTypeRef":
			demand(typeName, e.ref(name) == e.attr("name")+"Type")
		}
	}
}

func (c *checker) checkContent(e element, ancestors []string, place string) {
	count := func(r rule, child string, least, most int) {
		if n := len(e.all(child)); n < least || n > most {
			c.breach(e, r, "%s has %d", place, n)
		}
	}
	switch e.Name() {
	case "SpaceSystem":
		if len(ancestors) > 0 {
			c.breach(e, oneSystem, "%s is within another", place)
		}
	case "LongDescription":
		c.checkLength(e, longLength, e.TakeText(), 1024, place)
	case "UnitSet":
		count(units, "Unit", 0, 1)
	case "SplineCalibrator":
		count(splinePoints, "SplinePoint", 2, 100)
	case "PolynomialCalibrator":
		count(polynomialTerms, "Term", 1, 10)
	case "DimensionList":
		count(dimensions, "Dimension", 1, 2)
	case "DefaultAlarm", "ContextAlarmList":
		if slices.Contains(ancestors, "CommandMetaData") {
			c.breach(e, commandAlarm, "there is %s", place)
		}
	case "FixedValue":
		r, applies := map[string]rule{"StartingIndex": startingIndex, "SizeInBits": negativeSize, "Fixed": negativeSize}[ancestors[len(ancestors)-1]]
		if value, _ := strconv.ParseFloat(e.text(), 64); applies && value < 0 {
			c.breach(e, r, "%s is %s", place, e.text())
		}
	}
}
