package writer

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// largestPacketInBits serves where a schema demands a maximum and the model has
// none (CCSDS 133.0-B, 4.1.2).
const largestPacketInBits = 8 * 65542

func (w *Writer) characterSet(f mdb.Format) mdb.Format {
	if w.version > V11 || f == mdb.UTF8 || f == mdb.UTF16 {
		return f
	}
	wider, ok := map[mdb.Format]mdb.Format{mdb.USASCII: mdb.UTF8, mdb.UTF16BE: mdb.UTF16}[f]
	if !ok {
		w.lose("character-set", "the character set %s", f)
		return mdb.UTF8
	}
	w.report(mdb.Warning, "character-set", fmt.Sprintf("%s has no %s; it is written as %s, which accepts more", w.version, f, wider))
	return wider
}

func (w *Writer) stringSize(e *mdb.DataEncoding) *node {
	var size, terminator, tag *node
	if e.Size != nil {
		size = w.integerValue(*e.Size)
	}
	if e.TerminationChar != nil {
		terminator = textElement("TerminationChar", format(e.TerminationChar))
	}
	if e.SizeInBitsOfSizeTag > 0 {
		tag = element("LeadingSize").set("sizeInBitsOfSizeTag", e.SizeInBitsOfSizeTag)
	}
	fixed := e.Size != nil && e.Size.IsFixed()
	if e.MaxSizeInBits > 0 && fixed {
		w.omit("max-size", "maxSizeInBits beside a fixed size")
	} else if e.MaxSizeInBits > 0 && w.version == V11 {
		w.report(mdb.Warning, "max-size", fmt.Sprintf("%s has no maxSizeInBits; strings of more than %d bits will be accepted", w.version, e.MaxSizeInBits))
	}
	switch {
	case w.version == V11:
		n := element("SizeInBits", wrap("Fixed", size), tag, terminator)
		if len(n.children) > 1 {
			w.lose("string-size", "a string that has both <%s> and <%s>", n.children[0].name, n.children[1].name)
			n.children = n.children[:1]
		}
		return n
	case fixed:
		size.text = format(w.atLeast(1, "the string size", int(e.Size.Fixed)))
		return element("SizeInBits", element("Fixed", size), terminator, tag)
	}
	return w.variableString(e, size, tag, terminator)
}

func (w *Writer) variableString(e *mdb.DataEncoding, size, tag, terminator *node) *node {
	if e.MaxSizeInBits == 0 {
		w.recast("max-size", "a string of varying size needs a maximum, and is given that of the largest packet")
	}
	switch {
	case w.version == V12 && size == nil:
		w.recast("placeholder", "a string needs a size, and is given _yamcs_ignore, which Perigee and Yamcs read as none")
		size = element("DynamicValue", element("ParameterInstanceRef").set("parameterRef", "_yamcs_ignore"))
	case w.version == V13 && tag != nil && terminator != nil:
		w.lose("string-size", "a string of varying size that has both <LeadingSize> and <TerminationChar>")
		terminator = nil
	case w.version == V13 && tag == nil && terminator == nil:
		terminator = textElement("TerminationChar", w.impossibleCharacter(e.Format))
	}
	return element("Variable", size, tag, terminator).set("maxSizeInBits", cmp.Or(e.MaxSizeInBits, largestPacketInBits))
}

// impossibleCharacter is a terminator for a string that has none.
func (w *Writer) impossibleCharacter(f mdb.Format) string {
	code := "FF"
	switch {
	case strings.HasPrefix(string(f), string(mdb.UTF16)):
		code = "FFFF"
	case strings.HasPrefix(string(f), string(mdb.UTF32)):
		code = "FFFFFFFF"
	case f != mdb.UTF8 && f != mdb.USASCII:
		w.lose("string-size", "a string in %s of varying size that has no terminator or size tag", f)
		return "00"
	}
	w.recast("string-size", "a string of varying size needs a terminator, and is given %s, which is no character in %s", code, f)
	return code
}
