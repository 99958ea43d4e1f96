package verify

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A value is one of some inputs.
type value struct {
	*inputs
	condition.Operand
}

func (c *compiler) value(from *mdb.ParameterInstanceRef) (*value, error) {
	in := c.newInputs()
	ref, err := in.ref(from)
	if err != nil {
		return nil, err
	}
	operand, err := in.cells.Operand(ref)
	if err != nil {
		return nil, err
	}
	in.finish()
	return &value{in, operand}, nil
}

func (c *compiler) number(from *mdb.ParameterInstanceRef) (*value, error) {
	v, err := c.value(from)
	if err == nil && condition.HasBytes(v.Kind) {
		return nil, fmt.Errorf("%s is a %s, not a number", v.source().name, v.Kind)
	}
	return v, err
}

func (v *value) source() *source { return &v.sources[v.Cell] }

func (v *value) scalar(cells []condition.Cell) record.Scalar {
	return record.Scalar{Kind: v.Kind, Word: cells[v.Cell].Word, Bytes: cells[v.Cell].Bytes}
}

func (v *value) read(s *scene) (record.Scalar, finding) {
	cells, found := v.load(s)
	return v.scalar(cells), found
}

func (v *value) text(of record.Scalar) string {
	field := v.source().field
	if v.source().origin == argument && v.readAs != nil {
		field = v.readAs.field
	}
	return string((&record.Sample{Field: field, Raw: of, Value: of}).AppendValue(nil))
}

// wrapBits returns the width at which a value that counts goes back to 0, or 0 if it does not.
func (v *value) wrapBits() int {
	from := v.source()
	if e := from.of.Encoding; e != nil && e.Kind == mdb.IntegerEncoding && !from.Converted && (v.Kind == record.Unsigned || v.Kind == record.Signed) {
		return e.SizeInBits
	}
	return 0
}
