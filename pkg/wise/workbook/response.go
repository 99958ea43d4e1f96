package workbook

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
)

var responseSheet = &sheet.Layout{
	Name:     "cmd_tlm_response",
	Required: []string{"cmd_mnemonic", "tlm_mnemonic", "expected_tlm_value"},
	Optional: append([]string{"response_description", "response_notes", "response_hyperlink"}, naming...),
}

const defaultWindow = 30 * time.Second

// A number has no plus sign, because "+1" could mean a value or a step.
const numberPattern = `(-?(?:0?x[[:xdigit:]]+|(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d{1,3})?))`

var (
	withWindow = regexp.MustCompile(`(?i)^(.*?)[ ,]+within +(.*)$`)
	isNumber   = regexp.MustCompile(`(?i)^` + numberPattern + `$`)
	isStep     = regexp.MustCompile(`(?i)^(in|de)crement(?:s|ed)?(?: +by +(\d{1,9}))?$`)
	isRange    = regexp.MustCompile(`(?i)^` + numberPattern + ` *(?:\.\.| to ) *` + numberPattern + `$`)
	isNear     = regexp.MustCompile(`(?i)^` + numberPattern + ` *(?:\+/-|±) *` + numberPattern + `$`)
	isCompared = regexp.MustCompile(`^(==?|!=|<=?|>=?)? *(\$?[\w.-]+|"[^"]*")$`)
)

// A response is what a row of cmd_tlm_response is about.
type response struct {
	command   *command
	parameter string
	item      *item // nil if the telemetry is not in a workbook
}

func (all *commanding) readResponse(c *command, row sheet.Row) {
	r, expected := response{command: c, parameter: row.Text("tlm_mnemonic")}, row.Text("expected_tlm_value")
	if expected == "" { // the row only describes
		return
	}
	if !row.Need("tlm_mnemonic") {
		return
	}
	if t := all.telemetry; t != nil && !strings.Contains(r.parameter, "/") {
		if r.item = t.byName[strings.ToUpper(r.parameter)]; r.item == nil || len(r.item.names) == 0 {
			c.disable(row, "tlm_mnemonic", "%q is not telemetry of the ground%s", r.parameter, t.hint(r.parameter))
			return
		}
		r.parameter = r.item.names[0]
	}
	window, ok := defaultWindow, true
	if match := withWindow.FindStringSubmatch(expected); match != nil {
		expected = match[1]
		window, ok = parseDuration(match[2])
	}
	check, err := r.parse(expected)
	if !ok || window == 0 {
		err = errors.New(`"within" needs a time such as "10 s"`)
	}
	if err != nil {
		c.disable(row, "expected_tlm_value", "%v", err)
		return
	}
	c.responses = append(c.responses, element("CompleteVerifier", "shortDescription", row.Text("response_description")).from(row).add(
		textElement("LongDescription", row.Text("response_notes")), group("AncillaryDataSet", ancillary(row, []string{"response_hyperlink"})...), check,
		element("CheckWindow", "timeToStopChecking", "PT"+fraction(window.Seconds())+"S", "timeWindowIsRelativeTo", "commandRelease")))
}

// exact reads a match of numberPattern, so that 0.3 +/- 0.1 starts at 0.2.
func exact(text string) *big.Rat {
	text = strings.ToLower(text)
	if !strings.Contains(text, "0x") {
		text = strings.Replace(text, "x", "0x", 1)
	}
	value, _ := new(big.Rat).SetString(text)
	return cmp.Or(value, new(big.Rat))
}

func spell(value *big.Rat) string {
	digits, _ := value.FloatPrec()
	return value.FloatString(digits)
}

func (r response) parse(text string) (*node, error) {
	var low, high *big.Rat
	var check *node
	if match := isRange.FindStringSubmatch(text); match != nil {
		low, high = exact(match[1]), exact(match[2])
	} else if match := isNear.FindStringSubmatch(text); match != nil {
		low, high = new(big.Rat).Sub(exact(match[1]), exact(match[2])), new(big.Rat).Add(exact(match[1]), exact(match[2]))
	} else if match := isStep.FindStringSubmatch(text); match != nil {
		step := map[string]string{"de": "-"}[strings.ToLower(match[1])] + cmp.Or(match[2], "1")
		check = element("ParameterValueChange").add(element("ParameterRef", "parameterRef", r.parameter), element("Change", "value", step))
	} else if match := isCompared.FindStringSubmatch(text); match != nil {
		operator := match[1]
		if operator == "" || operator == "=" {
			operator = "=="
		}
		return r.compare(operator, match[2])
	} else {
		return nil, fmt.Errorf("%q is not a value, a comparison, a range or \"increments\"", text)
	}
	switch {
	case r.item != nil && !r.item.isNumber():
		return nil, fmt.Errorf("%q needs a number, and %s is none", text, r.parameter)
	case check != nil:
		return check, nil
	case low.Cmp(high) > 0:
		return nil, fmt.Errorf("the range %q is empty", text)
	}
	return element("ComparisonList").add(comparison(r.parameter, ">=", spell(low)), comparison(r.parameter, "<=", spell(high))), nil
}

func (r response) compare(operator, value string) (*node, error) {
	if name, ok := strings.CutPrefix(value, "$"); ok {
		a := r.command.argument(name)
		if a == nil || a.isFixed() {
			return nil, fmt.Errorf("%s has no parameter %q that an operator gives", r.command.names[0], name)
		}
		return element("BooleanExpression").add(element("Condition").add(element("ParameterInstanceRef", "parameterRef", r.parameter),
			textElement("ComparisonOperator", operator), element("ArgumentInstanceRef", "argumentRef", a.names[0]))), nil
	}
	it, word := r.item, strings.Trim(value, `"`)
	if it != nil {
		if i := slices.IndexFunc(it.states, func(s state) bool { return strings.EqualFold(s.name, word) }); i >= 0 {
			return comparison(r.parameter, operator, it.states[i].name), nil
		}
	}
	switch {
	case it != nil && it.kind == text:
	case isNumber.MatchString(value) && it != nil && !it.isNumber():
		return it.compareRaw(operator, spell(exact(value))), nil
	case isNumber.MatchString(value):
		word = spell(exact(value))
	case it == nil: // the database's reader checks it
	case it.kind == boolean && len(it.states) == 0 && strings.EqualFold(word, "true"):
		word = "True"
	case it.kind == boolean && len(it.states) == 0 && strings.EqualFold(word, "false"):
		word = "False"
	default:
		return nil, fmt.Errorf("%s is not a value of %s", value, r.parameter)
	}
	return comparison(r.parameter, operator, word), nil
}
