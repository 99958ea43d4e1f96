package decode

import (
	"math"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A byteScript is an algorithm that is given some of a packet's bytes as "data".
type byteScript struct {
	name    string
	program *script.Program
	inputs  []byteScriptInput
}

type byteScriptInput struct {
	field      *record.Field
	value, raw condition.Operand
}

const byteScriptData = "data"

func (c *compiler) byteScript(from *mdb.Algorithm, program *script.Program) (*byteScript, error) {
	b := &byteScript{name: from.Name, program: program}
	for _, input := range from.Inputs {
		id, _, err := c.table.Resolve(input.Ref)
		if err != nil {
			return nil, err
		}
		next, raw := byteScriptInput{field: &c.plan.dict.Fields[id]}, *input.Ref
		raw.UseCalibratedValue = false
		if next.value, err = c.conditions.Operand(input.Ref); err != nil {
			return nil, err
		}
		if next.raw, err = c.conditions.Operand(&raw); err != nil {
			return nil, err
		}
		b.inputs = append(b.inputs, next)
	}
	return b, nil
}

// run returns the script's result, or nil if it has none.
func (b *byteScript) run(d *Decoder, data []byte) any {
	call := script.Call{Extra: []any{data}}
	for _, input := range b.inputs {
		read := func(operand condition.Operand) any {
			if cell := &d.cells[operand.Cell]; cell.Known {
				return script.Value(input.field, record.Scalar{Kind: operand.Kind, Word: cell.Word, Bytes: cell.Bytes})
			}
			return nil
		}
		call.Inputs = append(call.Inputs, script.Input{Value: read(input.value), Raw: read(input.raw)})
	}
	result, err := b.program.Run(call)
	if err != nil {
		d.algorithmFailed(b.name, err)
		return nil
	}
	return result.Returned
}

// A transform makes a type's raw word of the bytes in a binary encoding.
type transform func(d *Decoder, data []byte) (word uint64, ok bool)

// transform returns nil for a type whose bytes are its raw value.
func (c *compiler) transform(s *scalar) (transform, error) {
	switch {
	case s.program != nil:
		b, err := c.byteScript(s.from.Encoding.FromBinaryTransform, s.program)
		return func(d *Decoder, data []byte) (uint64, bool) { return d.rawWord(s, b.run(d, data)) }, err
	case s.opaque != nil, condition.HasBytes(s.raw):
		return nil, nil //nolint:nilerr // opaque is reported where the type is compiled
	}
	little := s.from.Encoding.ByteOrder == mdb.LeastSignificantByteFirst
	return func(_ *Decoder, data []byte) (uint64, bool) { return unsignedOf(data, little) }, nil
}

// unsignedOf reads any number of bytes, and fails if there are none or their value is past 64 bits.
func unsignedOf(data []byte, little bool) (word uint64, ok bool) {
	for i, b := range data {
		if little {
			b = data[len(data)-1-i]
		}
		if word>>56 != 0 {
			return 0, false
		}
		word = word<<8 | uint64(b)
	}
	return word, len(data) > 0
}

// rawWord fails for a result that is no raw value of the type.
func (d *Decoder) rawWord(s *scalar, result any) (uint64, bool) {
	switch result := result.(type) {
	case []byte:
		if s.raw == record.Binary {
			return d.out.AddBlob(result), true
		}
	case string:
		if s.raw == record.String {
			return d.out.AddBlob([]byte(result)), true
		}
		if i := slices.IndexFunc(s.labels, func(label record.Label) bool { return label.Text == result }); i >= 0 {
			return uint64(s.labels[i].Min), true
		}
	case bool:
		if result {
			return d.rawWord(s, 1.0)
		}
		return d.rawWord(s, 0.0)
	case float64:
		if s.raw == record.Float64 {
			return math.Float64bits(result), !math.IsNaN(result)
		}
		// Past 2^53, JavaScript has lost the low bits.
		if exact := result == math.Trunc(result) && math.Abs(result) < 1<<53; exact && (s.raw == record.Signed || s.raw == record.Unsigned && result >= 0) {
			return uint64(int64(result)), true
		}
	}
	return 0, false
}
