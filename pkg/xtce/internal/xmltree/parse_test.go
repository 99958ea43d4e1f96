package xmltree

import (
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
)

// outline lists each element and attribute in order, with blanks evened out,
// since encoding/xml does not normalise them in values.
func outline(e Element) []string {
	list := []string{"<" + e.Name()}
	for attr := range e.Attrs() {
		list = append(list, strings.Join(strings.Fields(attr.Take()), " "))
	}
	for child := range e.Children() {
		list = append(list, outline(child)...)
	}
	return append(list, ">")
}

func peerOutline(text string) (list []string, ok bool) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	for {
		token, err := decoder.Token()
		if err != nil {
			return list, errors.Is(err, io.EOF)
		}
		switch token := token.(type) {
		case xml.StartElement:
			list = append(list, "<"+token.Name.Local)
			for _, attr := range token.Attr {
				list = append(list, strings.Join(strings.Fields(attr.Value), " "))
			}
		case xml.EndElement:
			list = append(list, ">")
		case xml.Directive:
			return nil, false
		}
	}
}

func FuzzParseAgreesWithEncodingXML(f *testing.F) {
	f.Add(`<?xml version="1.0"?><!-- <no/> --><x:a xmlns:x="u" b = '1 &gt; "0"'><c d="&#65;&#x42;"/>text<![CDATA[<e/>]]><f></f ></x:a>`)
	f.Add("<a\r\n b='x\ty>'>\n</a>\n")
	f.Fuzz(func(t *testing.T, data string) {
		text, _, err := Decode([]byte(data))
		if err != nil {
			return
		}
		root, err := Parse(text)
		if err != nil {
			return
		}
		root.TakeText()
		if want, ok := peerOutline(text); ok && !strings.Contains(text, "<:") && !slices.Equal(outline(root), want) {
			t.Errorf("got %q, want %q", outline(root), want)
		}
	})
}
