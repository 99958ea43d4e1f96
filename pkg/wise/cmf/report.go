package cmf

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/encode"
)

// Report lists the header, and then by line each comment, each packet with the
// values that it really holds, and each problem.
func (t *Translation) Report() string {
	type row struct {
		line int
		text string
	}
	var rows []row
	for _, comment := range t.File.Comments {
		rows = append(rows, row{comment.Line, comment.Text})
	}
	for _, step := range t.Steps {
		for _, packet := range step.Packets {
			rows = append(rows, row{step.Line, describe(step.Command, packet)})
		}
		if step.Verify != nil {
			rows = append(rows, row{step.Verify.Line, step.Verify.String()})
		}
	}
	for _, p := range t.Problems {
		rows = append(rows, row{p.Line, strings.ToUpper(p.severity()) + ": " + p.Message})
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.line, b.line) })

	var report strings.Builder
	report.WriteString(t.File.directives() + "\n")
	for _, r := range rows {
		if r.line > 0 {
			fmt.Fprintf(&report, "%6d  ", r.line)
		}
		report.WriteString(r.text + "\n")
	}
	report.WriteString("\n" + t.Summary() + "\n")
	return report.String()
}

func describe(c *Command, packet Encoded) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s, %s", packet.field(), packet.Command.Definition.Name)
	var notes []string
	for _, argument := range packet.Arguments {
		if slices.ContainsFunc(packet.Command.Arguments, func(a encode.Argument) bool { return a.Name == argument.Name }) {
			fmt.Fprintf(&text, ", %s=%s", argument.Name, Value{Text: argument.Value})
			if argument.Origin == encode.Default {
				notes = append(notes, argument.Name+" by default")
			}
		}
	}
	if c.Comment != "" {
		text.WriteString(" ; " + c.Comment)
	}
	if channel := packet.channel(); channel != "" {
		notes = append(notes, "VC "+channel)
	}
	if packet.Window != 0 {
		notes = append(notes, fmt.Sprint("window ", packet.Window))
	}
	if packet.Handling.Delay != 0 {
		notes = append(notes, fmt.Sprint("then waits ", packet.Handling.Delay))
	}
	fmt.Fprintf(&text, "\n%10s%X", "", packet.Bytes)
	if len(notes) > 0 {
		text.WriteString("  (" + strings.Join(notes, ", ") + ")")
	}
	return text.String()
}

// Summary is the report's last line.
func (t *Translation) Summary() string {
	errors := t.Problems.Errors()
	warnings := plural(len(t.Problems)-errors, "warning")
	if errors > 0 {
		return fmt.Sprintf("Refused: %s, %s.", plural(errors, "error"), warnings)
	}
	packets := plural(t.PacketCount(), "packet")
	load, err := t.Load()
	if err != nil {
		return fmt.Sprintf("Translated: %s to send in real time, %s.", packets, warnings)
	}
	what := fmt.Sprintf("a %s file of %s for %s (SHA-256 %x)", t.File.Kind, plural(len(load), "byte"), t.File.Destination, sha256.Sum256(load))
	if t.File.Kind != BinaryFile {
		what = packets + " in " + what
	}
	return fmt.Sprintf("Translated: %s, %s.", what, warnings)
}

func plural(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", count, noun)
}
