package main

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
	"github.com/perigee-ground/perigee/pkg/encode"
)

// maxHexInput, in bytes of text, bounds what "cmd decode" reads.
const maxHexInput = 16 << 20

type commandDecoder struct {
	encoderFlags
	as      string
	explain bool
	joiner  tc.Joiner
	partial bool // a packet's first segments have come, and not its last
}

func newCmdDecodeCommand() *cobra.Command {
	var d commandDecoder
	cmd := &cobra.Command{
		Use:   "decode --db FILE... HEX|-",
		Short: "Turn a packet, a frame or a CLTU back into its command, offline",
		Long: "Turn a packet, a frame or a CLTU back into its command and arguments, in the form that\n" +
			"\"cmd encode\" takes. With -, each line of standard input holds one.",
		Example: "  perigee cmd decode --db sat.xml 1064c00000010502\n" +
			"  perigee cmd encode --db sat.xml NOOP --as cltu | perigee cmd decode --db sat.xml -",
		Args: cobra.MinimumNArgs(1),
		RunE: d.run,
	}
	d.addDatabase(cmd)
	d.addLayers(cmd)
	cmd.Flags().StringVar(&d.as, "as", "", "what the bytes are: packet, frame or cltu (default: whichever fits)")
	cmd.Flags().BoolVar(&d.explain, "explain", false, "show on standard error which bits hold which argument")
	return cmd
}

func (d *commandDecoder) run(cmd *cobra.Command, args []string) error {
	if d.as != "" && d.as != "packet" && d.as != "frame" && d.as != "cltu" {
		return usagef("--as must be packet, frame or cltu, not %q", d.as)
	}
	db, err := d.load()
	if err != nil {
		return err
	}
	context, _, err := d.context(db)
	if err != nil {
		return err
	}
	text := strings.Join(args, " ")
	if text == "-" {
		data, err := io.ReadAll(io.LimitReader(cmd.InOrStdin(), maxHexInput+1))
		if err != nil {
			return err
		} else if len(data) > maxHexInput {
			return fmt.Errorf("the input is past the limit of %d bytes", maxHexInput)
		}
		text = strings.TrimPrefix(string(data), "\uFEFF")
	}
	if strings.TrimSpace(text) == "" {
		return errors.New("there are no bytes to decode")
	}
	for i, line := range strings.Split(text, "\n") {
		if err := d.line(cmd, line, func(data []byte) ([]*encode.Packet, error) { return db.Commands.Decode(data, context) }); err != nil {
			return fmt.Errorf("line %d: %w", i+1, err)
		}
	}
	if d.partial {
		return errors.New("the last segment of a packet is missing")
	}
	return nil
}

func (d *commandDecoder) line(cmd *cobra.Command, line string, identify func([]byte) ([]*encode.Packet, error)) error {
	data, err := hex.DecodeString(strings.ReplaceAll(strings.ToLower(strings.Join(strings.Fields(line), "")), "0x", ""))
	if err != nil {
		return fmt.Errorf("%.60q is not pairs of hex digits", line)
	} else if len(data) == 0 {
		return nil
	}
	var found []*encode.Packet
	if d.as == "" || d.as == "packet" {
		found, err = identify(data)
	}
	if d.as == "cltu" || d.as == "frame" || d.as == "" && err != nil && d.looksWrapped(data) {
		if data, err = d.unwrap(cmd.ErrOrStderr(), data); err != nil || data == nil {
			return err
		}
		found, err = identify(data)
	}
	if err != nil {
		return err
	}
	fmt.Fprintln(cmd.OutOrStdout(), commandLine(found[0]))
	for _, other := range found[1:] {
		fmt.Fprintln(cmd.ErrOrStderr(), "the same bytes are also:", commandLine(other))
	}
	return showFields(cmd.ErrOrStderr(), found[0], d.explain)
}

// cltuIn returns data from its start sequence on, without the acquisition bytes before that.
func (d *commandDecoder) cltuIn(data []byte) (cltu []byte, found bool) {
	if len(d.coding.Start) > 0 {
		return data, bytes.HasPrefix(data, d.coding.Start)
	}
	cltu = bytes.TrimLeft(data, "\x55")
	return cltu, bytes.HasPrefix(cltu, []byte{0xEB, 0x90})
}

func (d *commandDecoder) looksWrapped(data []byte) bool {
	_, isCLTU := d.cltuIn(data)
	_, rest, err := tc.Format{}.Parse(data)
	return isCLTU || err == nil && len(rest) == 0
}

// unwrap returns the packet that a CLTU or a frame completes, or nil.
func (d *commandDecoder) unwrap(log io.Writer, data []byte) (packet []byte, err error) {
	cltu, isCLTU := d.cltuIn(data)
	if isCLTU = d.as == "cltu" || d.as == "" && isCLTU; isCLTU {
		if data, err = d.coding.Decode(cltu); err != nil {
			return nil, err
		}
	}
	frame, rest, err := d.format.Parse(data)
	switch {
	case err != nil:
		return nil, err
	case len(rest) > 0 && (!isCLTU || len(rest) >= tc.CodeblockLength-1):
		return nil, fmt.Errorf("%d bytes follow the frame", len(rest))
	case frame.Control:
		return nil, fmt.Errorf("it is a COP-1 control frame (%x), and holds no command", frame.Data)
	}
	fmt.Fprintf(log, "frame for spacecraft %d on virtual channel %d\n", frame.SCID, frame.VC)
	packet, err = d.joiner.Add(frame)
	d.partial = packet == nil
	return packet, err
}

// commandLine writes a command as a shell would take it.
func commandLine(packet *encode.Packet) string {
	words := []string{packet.Command.Definition.QualifiedName}
	for _, v := range packet.Values() {
		words = append(words, v.Name+"="+v.Text)
	}
	for i, word := range words {
		if words[i] = printable(word); words[i] != word {
			words[i] = "$'" + strings.ReplaceAll(strings.ReplaceAll(words[i][1:len(words[i])-1], `\"`, `"`), "'", `\'`) + "'"
		} else if strings.ContainsAny(word, " !\"#$&'()*;<>?[\\]^`{|}~") {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
