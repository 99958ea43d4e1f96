package offline

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

// explainedValue is a sample as text, with its place.
type explainedValue struct {
	Parameter string `json:"parameter"`
	Raw       string `json:"raw"`
	Value     string `json:"value"`
	Unit      string `json:"unit,omitempty"`
	Status    string `json:"status,omitempty"`
	decode.Place
	isText bool
}

func (e *Explained) values(dict *record.Dictionary) []explainedValue {
	values := make([]explainedValue, 0, len(e.Places))
	for i, sample := range e.Values.Samples(dict) {
		values = append(values, explainedValue{
			string(sample.AppendName(nil)), string(sample.Raw.AppendText(nil)), string(sample.AppendValue(nil)),
			sample.Field.Unit, sample.Status.String(), e.Places[i], sample.Raw.Kind == record.String,
		})
	}
	return values
}

// WriteJSON writes the explanation as one line of JSON.
func (e *Explained) WriteJSON(w io.Writer, dict *record.Dictionary) error {
	return json.NewEncoder(w).Encode(struct {
		Packet    int64             `json:"packet"`
		Stream    string            `json:"stream,omitempty"`
		Bytes     string            `json:"bytes"`
		Result    string            `json:"result"`
		Container string            `json:"container"`
		Decisions []decode.Decision `json:"decisions"`
		Values    []explainedValue  `json:"values"`
	}{
		e.Packet, e.Stream, hex.EncodeToString(e.Data), e.Outcome.Result.String(), e.Outcome.Container,
		append([]decode.Decision{}, e.Decisions...), e.values(dict),
	})
}

// WriteText writes the decisions and the values in the order in which they came.
func (e *Explained) WriteText(to io.Writer, dict *record.Dictionary) error {
	w := bufio.NewWriter(to)
	if e.Stream == "" {
		fmt.Fprintf(w, "packet %d, %d bytes\n", e.Packet, len(e.Data))
	} else {
		fmt.Fprintf(w, "frame %d of %s, %d bytes\n", e.Packet, e.Stream, len(e.Data))
	}
	const columns = "%7v %5v  %-18s %s%s\n"
	fmt.Fprintf(w, columns, "bit", "size", "content", "", "meaning")
	decisions := e.Decisions
	decideUpTo := func(sample int) {
		for ; len(decisions) > 0 && decisions[0].Sample <= sample; decisions = decisions[1:] {
			fmt.Fprintf(w, columns, "", "", "", strings.Repeat("  ", decisions[0].Depth), describeDecision(decisions[0]))
		}
	}
	for i, v := range e.values(dict) {
		decideUpTo(i)
		indent := strings.Repeat("  ", v.Depth)
		switch {
		case v.Container == "":
			fmt.Fprintf(w, columns, "", "", "(not in the data)", indent, v.describe())
		case v.Joined:
			fmt.Fprintf(w, columns, v.Bit, v.Size, "(of the segments)", indent, v.describe())
		default:
			fmt.Fprintf(w, columns, v.Bit, v.Size, showBits(e.Data, v.Bit, v.Size), indent, v.describe())
		}
	}
	decideUpTo(len(e.Places))
	if e.Outcome.Result == decode.Complete {
		fmt.Fprintf(w, "complete: %s\n", e.Outcome.Container)
	} else {
		fmt.Fprintf(w, "%s\n", database.DescribeFault(e.Outcome, 1))
	}
	return w.Flush()
}

func describeDecision(d decode.Decision) string {
	text := "- "
	if d.Taken {
		text = "+ "
	}
	text += d.Kind + " " + d.Name
	if d.Reason != "" {
		text += ": " + d.Reason
	}
	return text
}

func (v *explainedValue) describe() string {
	value, raw := v.Value, v.Raw
	if v.isText {
		value, raw = strconv.Quote(value), strconv.Quote(raw)
	}
	text := strings.TrimSpace(v.Parameter + " = " + value + " " + v.Unit)
	if value != raw {
		text += " (raw " + raw + ")"
	}
	if v.Status != "" {
		text += " [" + v.Status + "]"
	}
	return text
}

// showBits gives whole bytes in hex and other fields in binary, as far as they fit a column.
func showBits(data []byte, bit, size int) string {
	const maxDigits = 16
	var digits []byte
	prefix := "0b"
	if (bit|size)&7 == 0 {
		prefix, digits = "0x", hex.AppendEncode(nil, data[bit/8:][:min(size/8, maxDigits)])
	} else {
		for at := bit; at < bit+min(size, maxDigits+1); at++ {
			digits = append(digits, '0'+data[at/8]>>(7-at&7)&1)
		}
	}
	if len(digits) > maxDigits {
		digits = append(digits[:maxDigits-4], "..."...)
	}
	return prefix + string(digits)
}
