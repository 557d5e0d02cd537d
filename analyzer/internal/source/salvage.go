package source

import (
	"errors"
	"go/parser"
	"go/scanner"
	"go/token"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
)

// chunk is one top-level declaration with the comments above it.
type chunk struct {
	keyword    token.Token
	start, end int
}

// salvage returns the text without the declarations that do not parse, which it
// records as damage. Lines keep their numbers. The parser's own recovery will
// not do: after one missing brace it drops the rest of a file unnoticed.
func (f *File) salvage() string {
	var out strings.Builder
	line := 0
	for _, c := range chunks(f.text) {
		text := f.text[c.start:c.end]
		lines := strings.Count(text, "\n")
		if err := parseAlone(c.keyword, text); err != nil {
			f.Damage = append(f.Damage, Damage{f.syntaxProblem(err, line-1), text, c.keyword})
			text = signature(c.keyword, text)
			text += strings.Repeat("\n", lines-strings.Count(text, "\n"))
		}
		out.WriteString(text)
		line += lines
	}
	return out.String()
}

// parseAlone parses text, which begins on the second line.
func parseAlone(keyword token.Token, text string) error {
	head := "package p\n"
	if keyword == token.PACKAGE {
		head = "\n"
	}
	_, err := parser.ParseFile(token.NewFileSet(), "", head+text, parser.SkipObjectResolution)
	return err
}

// signature returns a function without its body, so that a type keeps its methods.
func signature(keyword token.Token, text string) string {
	if head, _, ok := strings.Cut(text, " {"); ok && keyword == token.FUNC && parseAlone(keyword, head) == nil {
		return head
	}
	return ""
}

// chunks cuts text before each keyword of a declaration that begins a line.
func chunks(text string) []chunk {
	file := token.NewFileSet().AddFile("", -1, len(text))
	var s scanner.Scanner
	s.Init(file, []byte(text), nil, scanner.ScanComments)
	all := []chunk{{keyword: token.PACKAGE}}
	comments := -1 // where the comments before this token begin
	for pos, tok, _ := s.Scan(); tok != token.EOF; pos, tok, _ = s.Scan() {
		at := file.Offset(pos)
		if at == 0 || text[at-1] != '\n' {
			comments = -1
			continue
		}
		if comments < 0 {
			comments = at
		}
		switch tok {
		case token.COMMENT:
			continue
		case token.IMPORT, token.TYPE, token.CONST, token.VAR, token.FUNC:
			all[len(all)-1].end = comments
			all = append(all, chunk{keyword: tok, start: comments})
		}
		comments = -1
	}
	all[len(all)-1].end = len(text)
	return all
}

func (f *File) syntaxProblem(err error, linesBefore int) model.Problem {
	pos, message := model.Position{File: f.name}, err.Error()
	if list := (scanner.ErrorList{}); errors.As(err, &list) && len(list) > 0 {
		pos.Line, pos.Column, message = list[0].Pos.Line+linesBefore, list[0].Pos.Column, list[0].Msg
	}
	return model.Problem{Pos: pos, Message: "syntax error: " + message + "; mend it, since the model may depend on this declaration"}
}
