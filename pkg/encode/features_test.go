package encode_test

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/encode"
)

// TestFeatures runs testdata/features.txt, whose first lines give its grammar.
func TestFeatures(t *testing.T) {
	eachDatabaseIn(t, "testdata/features.txt", func(set *encode.Set, cases []string) {
		for _, line := range cases {
			if err := checkFeature(set, line); err != nil {
				t.Errorf("%s: %v", line, err)
			}
		}
	})
}

func checkFeature(set *encode.Set, line string) error {
	line, note, _ := strings.Cut(line, " ~ ")
	line, refusal, refused := strings.Cut(line, " ! ")
	packet, err := runFeature(set, strings.Fields(line))
	switch {
	case refused && (err == nil || !strings.Contains(err.Error(), refusal)):
		return fmt.Errorf("got %+v and the error %q", packet, fmt.Sprint(err))
	case refused:
		return nil
	case err != nil:
		return err
	}
	if notes := strings.Join(packet.Notes, "; "); !strings.Contains(notes, note) || note == "" && notes != "" {
		return fmt.Errorf("the notes are %q", notes)
	}
	return nil
}

func runFeature(set *encode.Set, words []string) (*encode.Packet, error) {
	var arguments, parameters []encode.Value
	var arrow, want string
	for _, word := range words[1:] {
		switch name, text, isValue := strings.Cut(word, "="); {
		case isValue && name[0] == '$':
			parameters = append(parameters, encode.Value{Name: name[1:], Text: text})
		case isValue:
			arguments = append(arguments, encode.Value{Name: name, Text: text})
		case arrow == "":
			arrow = word
		default:
			want += word
		}
	}
	texts, err := set.ResolveParameters(parameters)
	if err != nil {
		return nil, err
	}
	context := encode.Context{Parameter: func(name string, calibrated bool) (string, bool) {
		text, ok := texts[name]
		return text, ok && calibrated
	}}
	data, err := hex.DecodeString(want)
	if err != nil {
		return nil, err
	}
	command, err := set.Find(words[0])
	if err != nil {
		return nil, err
	} else if arrow == "<" {
		return decodeAs(set, command, data, context)
	}
	packets, err := command.Encode(arguments, context)
	if err != nil {
		return nil, err
	} else if !slices.Equal(packets[0].Bytes, data) {
		return nil, fmt.Errorf("it encodes to %x", packets[0].Bytes)
	}
	decoded, err := decodeAs(set, command, data, context)
	if err != nil {
		return nil, err
	}
	sameValue := func(a, b encode.Value) bool { return a.Name == b.Name && a.Text == strings.ReplaceAll(b.Text, " ", "") }
	if arrow == "<>" && !slices.EqualFunc(arguments, decoded.Values(), sameValue) {
		return nil, fmt.Errorf("it decodes to %v", decoded.Values())
	}
	return packets[0], nil
}

func decodeAs(set *encode.Set, command *encode.Command, data []byte, context encode.Context) (*encode.Packet, error) {
	found, err := set.Decode(data, context)
	if i := slices.IndexFunc(found, func(p *encode.Packet) bool { return p.Command == command }); i >= 0 {
		return found[i], nil
	}
	return nil, fmt.Errorf("it does not decode: %s", fmt.Sprint(err))
}
