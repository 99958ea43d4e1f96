package decode

import (
	"bytes"
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// validity is a parameter's ValidityCondition.
type validity struct {
	when     *condition.Condition // nil if it cannot be tested, and so never holds
	operands []int                // the lists of the fields that it reads
}

// compileValidity gives all the fields of a parameter the same condition.
func (c *compiler) compileValidity(id uint32) {
	parameter := c.table.Leaves[id].Parameter
	criteria := parameter.ValidityCondition
	switch {
	case criteria == nil:
		return
	case id > 0 && c.table.Leaves[id-1].Parameter == parameter:
		c.role(id).validity = c.role(id - 1).validity
		return
	}
	v := &validity{}
	if when, err := c.conditions.Condition(criteria); err != nil {
		c.warnf(criteria.Source, unsupported, "%v; %s is always marked invalid", err, parameter.Name)
	} else {
		v.when = &when
		c.listOperands(v, criteria)
	}
	c.role(id).validity = v
}

func (c *compiler) listOperands(v *validity, criteria *mdb.MatchCriteria) {
	add := func(ref *mdb.ParameterInstanceRef) {
		if ref == nil {
			return
		}
		if id, _, err := c.table.Resolve(ref); err == nil {
			v.operands = append(v.operands, c.listOf(id))
		}
	}
	if test := criteria.Comparison; test != nil {
		add(test.Left)
		add(test.Right)
	}
	if custom := criteria.CustomAlgorithm; custom != nil {
		for _, input := range custom.Inputs {
			add(input.Ref)
		}
	}
	for _, part := range slices.Concat(criteria.All, criteria.Any) {
		c.listOperands(v, part)
	}
}

// validityOf returns nil for a field that is always valid.
func (p *samplePlan) validityOf(id uint32) *validity {
	if roles := p.roles; roles != nil && roles[id] != nil {
		return roles[id].validity
	}
	return nil
}

// late reports whether something that the condition reads first came after a sample.
func (v *validity) late(d *Decoder, at int) bool {
	for _, list := range v.operands {
		if found := d.occurrences[list]; len(found) > 0 && found[0].sample > at {
			return true
		}
	}
	return false
}

func (v *validity) status(d *Decoder) record.Status {
	if v.when != nil && v.when.Holds(d.cells) {
		return 0
	}
	return record.Invalid
}

// settle judges a sample again if its flag followed it, and reports whether it did.
func (v *validity) settle(d *Decoder, at int) bool {
	if !v.late(d, at) {
		return false
	}
	d.out.Status[at] = d.out.Status[at]&^record.Invalid | v.status(d)
	return true
}

// withRestrictions marks a string invalid if it breaks its pattern or its size
// range. The zeros that fill its buffer do not count.
func (c *compiler) withRestrictions(s *scalar) conversion {
	var pattern *regexp.Regexp
	if text := s.from.RestrictionPattern; text != "" {
		var err error
		if pattern, err = regexp.Compile("^(?:" + text + ")$"); err != nil {
			c.warnf(s.from.Source, "value", "the restrictionPattern of %s cannot be read, and is not checked: %v", s.from.Name, err)
		}
	}
	var size mdb.Range
	if s.from.SizeRangeInCharacters != nil {
		size = *s.from.SizeRangeInCharacters
	}
	convert, sizes := s.convert, number.NewInterval(record.Unsigned, size)
	return func(d *Decoder, word uint64) (uint64, record.Status) {
		var status record.Status
		if convert != nil {
			if word, status = convert(d, word); status != 0 {
				return word, status
			}
		}
		text := bytes.TrimRight(d.out.Blob(word), "\x00")
		if !sizes.Contains(uint64(utf8.RuneCount(text))) || pattern != nil && !pattern.Match(text) {
			status = record.Invalid
		}
		return word, status
	}
}
