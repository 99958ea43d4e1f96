package decode

import (
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// repeat is an entry with a RepeatEntry.
type repeat struct {
	count, gap condition.Integer
	body       []step
}

func (l *layout) repeat(entry *mdb.Entry) (err error) {
	loop := &repeat{}
	if loop.count, err = l.conditions.Integer(entry.Repeat.Count); err != nil {
		return err
	}
	if loop.gap, err = l.conditions.Integer(entry.Repeat.Offset); err != nil {
		return err
	}
	if loop.body, err = l.nested(func(l *layout) error { return l.content(entry) }); err == nil {
		l.add(loop)
	}
	return err
}

func (r *repeat) decode(d *Decoder) bool {
	count, hasCount := r.count.Value(d.cells)
	gap, hasGap := r.gap.Value(d.cells)
	if !hasCount || !hasGap || count < 0 {
		return d.stop(BadSize)
	}
	for i := range count {
		if i > 0 {
			d.position += gap
		}
		if !d.turn() || !d.run(r.body) {
			return false
		}
	}
	return true
}
