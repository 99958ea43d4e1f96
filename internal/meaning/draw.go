package meaning

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

const (
	rowBits   = 32
	bitWidth  = 3 // characters
	byteLabel = "%5v "
)

// box is a field in a drawing, or a gap if its number is 0.
type box struct {
	start, end int64
	number     int
	name       string
}

// Draw pictures the fields that have a fixed place, 32 bits to a row. A box too
// narrow for its name has the field's number, from 1. Of fields that overlap,
// the first is drawn.
func Draw(fields []Field) string {
	boxes := boxesOf(fields)
	if len(boxes) == 0 {
		return ""
	}
	var out strings.Builder
	fmt.Fprintf(&out, byteLabel, "byte")
	for bit := 0; bit < rowBits; bit += 8 {
		fmt.Fprintf(&out, " %-*d", 8*bitWidth-1, bit)
	}
	lines := []string{strings.TrimRight(out.String(), " "), rule(min(boxes[len(boxes)-1].end, rowBits))}
	for start := int64(0); len(boxes) > 0; start += rowBits {
		if whole := (boxes[0].end - start) / rowBits; whole > 2 {
			lines = append(lines, fmt.Sprintf(byteLabel+":%s:", start/8, boxes[0].label(rowBits, fmt.Sprintf(" (%d rows)", whole))), rule(rowBits))
			if start += (whole - 1) * rowBits; boxes[0].end == start+rowBits {
				boxes = boxes[1:]
			}
			continue
		}
		line, at := fmt.Sprintf(byteLabel+"|", start/8), start
		for len(boxes) > 0 && at < start+rowBits {
			end := min(boxes[0].end, start+rowBits)
			line += boxes[0].label(end-at, "") + "|"
			if at = end; end == boxes[0].end {
				boxes = boxes[1:]
			}
		}
		lines = append(lines, line, rule(at-start))
	}
	return strings.Join(lines, "\n") + "\n"
}

// boxesOf covers the packet from its start, with no overlap.
func boxesOf(fields []Field) (boxes []box) {
	var placed []box
	for i, f := range fields {
		if f.From == "" && f.Bit >= 0 && f.Bit <= maxBits && f.Bits > 0 {
			placed = append(placed, box{f.Bit, f.Bit + f.Bits, i + 1, path.Base(f.Name)})
		}
	}
	slices.SortStableFunc(placed, func(a, b box) int { return cmp.Compare(a.start, b.start) })
	var end int64
	for _, b := range placed {
		if b.start > end {
			boxes = append(boxes, box{start: end, end: b.start})
		}
		if b.start >= end {
			boxes, end = append(boxes, b), b.end
		}
	}
	return boxes
}

func (b box) label(bits int64, suffix string) string {
	width := int(bits)*bitWidth - 1
	if b.number == 0 {
		return strings.Repeat(".", width-len(suffix)) + suffix
	}
	number := strconv.Itoa(b.number)
	for _, label := range []string{b.name + suffix, "#" + number + suffix, number} {
		if spare := width - len([]rune(label)); spare >= 0 && !strings.ContainsFunc(label, unicode.IsControl) {
			return strings.Repeat(" ", spare/2) + label + strings.Repeat(" ", spare-spare/2)
		}
	}
	return strings.Repeat("*", width)
}

func rule(bits int64) string {
	return fmt.Sprintf(byteLabel, "") + strings.Repeat("+--", int(bits)) + "+"
}
