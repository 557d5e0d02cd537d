package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/term"

	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/project"
	"github.com/lockstep-go/lockstep/internal/report"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// prompt asks questions on the terminal itself, as go generate gives its tools no standard input.
type prompt struct {
	in, out *os.File
	editor  *term.Terminal
	// typed is read before the keyboard, to start a line with text to edit.
	typed strings.Reader
}

// openPrompt returns nil if there is nobody to ask.
func openPrompt() *prompt {
	if os.Getenv("CI") != "" {
		return nil
	}
	in, out := openTerminal()
	if in == nil {
		return nil
	}
	p := &prompt{in: in, out: out}
	p.editor = term.NewTerminal(p, "> ")
	return p
}

func (p *prompt) close() {
	p.in.Close()
	p.out.Close()
}

func (p *prompt) Write(b []byte) (int, error) { return p.out.Write(b) }

func (p *prompt) Read(b []byte) (int, error) {
	if p.typed.Len() > 0 {
		return p.typed.Read(b)
	}
	return p.in.Read(b)
}

func (p *prompt) ask(ctx context.Context, turn project.Turn) (project.Reply, error) {
	if turn.Refused != nil {
		fmt.Fprintf(p.out, "That does not fit: %v\n", turn.Refused)
	}
	fmt.Fprintf(p.out, "\nQuestion %d of %d\n%s%s\n", turn.Answered+1, turn.Answered+turn.Open, report.Question(turn.Question), keys(turn))
	for start := ""; ; {
		line, err := p.readLine(ctx, start)
		if errors.Is(err, io.EOF) {
			fmt.Fprintln(p.out)
			return project.Reply{}, nil
		} else if err != nil {
			return project.Reply{}, err
		}
		reply, again := interpret(turn, line)
		if again == nil {
			return reply, nil
		}
		fmt.Fprintln(p.out, again.why)
		start = again.start
	}
}

func keys(turn project.Turn) string {
	keys := []string{"a number or a statement answers"}
	if len(turn.Choices) > 0 && !destroys(turn.Choices[0]) {
		keys = slices.Insert(keys, 0, "Enter takes 1")
	}
	if turn.Answered > 0 {
		keys = append(keys, "b goes back")
	}
	return "(" + strings.Join(append(keys, "q stops and keeps your answers"), "; ") + ")"
}

// destroys reports whether a choice is too grave to be taken by a stray Enter.
func destroys(c diff.Choice) bool {
	return slices.ContainsFunc(c.Statements(), func(s statement.Statement) bool { return s.Verb == statement.Discard || s.Lossy })
}

// retry is a line that is no reply yet: why, and what the next one starts with.
type retry struct{ why, start string }

// interpret reads what was typed.
func interpret(turn project.Turn, line string) (project.Reply, *retry) {
	number, err := strconv.Atoi(line)
	switch word := strings.ToLower(line); {
	case word == "q" || word == "quit":
		return project.Reply{}, nil
	case (word == "b" || word == "back") && turn.Answered > 0:
		return project.Reply{Back: true}, nil
	case word == "b" || word == "back":
		return project.Reply{}, &retry{why: "This is the first question."}
	case word == "" || word == "y" || word == "yes":
		if len(turn.Choices) > 0 && destroys(turn.Choices[0]) {
			return project.Reply{}, &retry{why: "The first choice destroys data. Type 1 if you mean it."}
		}
		number = 1
	case err != nil:
		return typed(turn, line)
	}
	if number < 1 || number > len(turn.Choices) {
		return project.Reply{}, &retry{why: "There is no such choice. " + keys(turn)}
	}
	c := turn.Choices[number-1]
	if c.Incomplete {
		return project.Reply{}, &retry{"Complete the statement:", c.Statement.String()}
	}
	return project.Reply{Statements: c.Statements(), Evidence: c.Evidence}, nil
}

func typed(turn project.Turn, line string) (project.Reply, *retry) {
	s, err := statement.Parse(line, model.Position{})
	if err != nil {
		again := &retry{why: textfile.Line(err.Error())}
		if strings.Contains(line, " ") {
			again.start = line
		}
		return project.Reply{}, again
	}
	if slices.ContainsFunc(turn.Choices, func(c diff.Choice) bool { return c.Incomplete && c.Statement.String() == s.String() }) {
		return project.Reply{}, &retry{"Replace the placeholder first:", line}
	}
	return project.Reply{Statements: []statement.Statement{s}}, nil
}

// readLine returns io.EOF for Ctrl-C and Ctrl-D. The terminal is raw only meanwhile.
func (p *prompt) readLine(ctx context.Context, start string) (string, error) {
	fd := int(p.in.Fd())
	state, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(fd, state) }()
	if width, height, err := term.GetSize(int(p.out.Fd())); err == nil && width > 0 {
		_ = p.editor.SetSize(width, height)
	}
	p.typed.Reset(textfile.Line(start))
	var line string
	read := make(chan error, 1)
	go func() {
		var err error
		line, err = p.editor.ReadLine()
		read <- err
	}()
	select {
	case err := <-read:
		return strings.TrimSpace(line), err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}
