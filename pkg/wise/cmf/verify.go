package cmf

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/record"
)

// defaultTimeout is for a *VERIFY that gives conditions and no time.
const defaultTimeout = 30 * time.Second

// verify reads *VERIFY {NAME op VALUE, ...} {, WITHIN delay}.
func (p *parser) verify(values []string) error {
	if p.file.Kind != RealTime {
		return fmt.Errorf("it is for real-time commands, and this is a %s file", p.file.Kind)
	}
	if len(p.file.Commands) == 0 {
		return errors.New("it must follow the command that it verifies")
	}
	command := &p.file.Commands[len(p.file.Commands)-1]
	if command.Verify != nil {
		return fmt.Errorf("the command has one already, on line %d; put commas between conditions", command.Verify.Line)
	}
	v, err := parseVerify(values)
	v.Line = p.line
	command.Verify = &v
	return err
}

func parseVerify(values []string) (v Verify, err error) {
	for i, field := range values {
		if words := strings.Fields(field); len(words) == 2 && strings.EqualFold(words[0], "WITHIN") {
			if i == 0 || i != len(values)-1 {
				return v, errors.New("WITHIN comes last, after at least one condition")
			}
			if v.Timeout, err = parseDelay(words[1]); err == nil && v.Timeout == 0 {
				err = errors.New("WITHIN needs a time longer than zero")
			}
			return v, err
		}
		c, err := parseCondition(field)
		if err != nil {
			return v, err
		}
		v.Conditions, v.Timeout = append(v.Conditions, c), defaultTimeout
	}
	return v, nil
}

func parseCondition(field string) (c Condition, err error) {
	const signs = "=!<>"
	start := strings.IndexAny(field, signs)
	if start <= 0 {
		return c, fmt.Errorf("%q is neither a condition, such as MODE == SAFE, nor a time, such as WITHIN 10D", field)
	}
	value := strings.TrimLeft(field[start:], signs)
	c.Parameter, c.Operator = strings.TrimSpace(field[:start]), field[start:len(field)-len(value)]
	switch c.Operator {
	case "=":
		c.Operator = "=="
	case "==", "!=", "<", "<=", ">", ">=":
	default:
		return c, fmt.Errorf("%s is not one of ==, !=, <, <=, > and >=", c.Operator)
	}
	c.Value, err = parseValue(strings.TrimSpace(value))
	return c, err
}

// String is the directive as a file may give it.
func (v Verify) String() string {
	if len(v.Conditions) == 0 {
		return "*VERIFY"
	}
	var text strings.Builder
	text.WriteString("*VERIFY ")
	for _, c := range v.Conditions {
		fmt.Fprintf(&text, "%s %s %s, ", c.Parameter, c.Operator, c.Value)
	}
	return text.String() + "WITHIN " + Timing{Delay: v.Timeout}.field()
}

// checkVerify refuses the conditions that telemetry could never decide.
func (t *translator) checkVerify(v *Verify) (conditions []Condition) {
	if v == nil {
		return nil
	}
	for _, c := range v.Conditions {
		if err := t.resolve(&c); err != nil {
			t.errorf(v.Line, "*VERIFY: %v", err)
		}
		conditions = append(conditions, c)
	}
	return conditions
}

func (t *translator) resolve(c *Condition) error {
	if t.Dictionary == nil {
		return fmt.Errorf("%s cannot be checked, since the database's telemetry is not compiled", c.Parameter)
	}
	found, err := t.Dictionary.Find(c.Parameter)
	if err != nil {
		return err
	}
	field := &t.Dictionary.Fields[found.ID]
	if len(found.Indexes) != field.Dimensions {
		return fmt.Errorf("%s is an array; name one element, such as %[1]s[0]", c.Parameter)
	}
	if field.Value != record.Binary {
		c.Value.Text = c.Value.decimal()
	}
	c.Value.Hex = false
	if t.literals == nil {
		t.literals = condition.NewCompiler(fields.New(t.Model), t.Dictionary)
	}
	if _, err := t.literals.Literal(found.ID, field.Value, c.Value.Text); err != nil {
		return fmt.Errorf("%s: %w", c.Parameter, err)
	}
	return nil
}
