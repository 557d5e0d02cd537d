//go:build unix

package project_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

// terminal is a person at a pseudo-terminal.
type terminal struct {
	*testing.T
	cmd    *exec.Cmd
	pty    *os.File
	output chan string
	unread string
}

func (m module) onTerminal(t *testing.T, program string, args ...string) *terminal {
	cmd := m.command(program, args...)
	cmd.Env = append(cmd.Env, "CI=")
	tty, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 40, Cols: 200})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { tty.Close() })
	term := &terminal{T: t, cmd: cmd, pty: tty, output: make(chan string, 4096)}
	go func() {
		defer close(term.output)
		for buffer := make([]byte, 4096); ; {
			n, err := tty.Read(buffer)
			if term.output <- string(buffer[:n]); err != nil {
				return
			}
		}
	}()
	return term
}

func (t *terminal) await(text string) {
	t.Helper()
	for timeout := time.After(time.Minute); !strings.Contains(t.unread, text); {
		select {
		case more, open := <-t.output:
			if t.unread += more; !open {
				t.Fatalf("the program ended without saying %q:\n%s", text, t.unread)
			}
		case <-timeout:
			t.Fatalf("the program does not say %q:\n%s", text, t.unread)
		}
	}
	_, t.unread, _ = strings.Cut(t.unread, text)
}

// answer waits for text and the prompt after it, and types keys.
func (t *terminal) answer(text, keys string) {
	t.Helper()
	t.await(text)
	t.await("\n> ")
	if _, err := t.pty.WriteString(keys); err != nil {
		t.Fatal(err)
	}
}

func (t *terminal) exits(status int) {
	t.Helper()
	for more := range t.output {
		t.unread += more
	}
	if _ = t.cmd.Wait(); t.cmd.ProcessState.ExitCode() != status {
		t.Fatalf("%v, want status %d:\n%s", t.cmd.ProcessState, status, t.unread)
	}
}

func moduleWithQuestions(t *testing.T) module {
	t.Parallel()
	m := newModule(t)
	m.model("//lockstep:entity\ntype Doc struct {\n\tID int64\n\tTitle string\n}\n\n//lockstep:entity\ntype Tag struct{ ID int64 }\n")
	m.lockstep("generate", "./model")
	m.model("//lockstep:entity\ntype Doc struct {\n\tID int64\n\tHeading string\n}\n\n//lockstep:entity\ntype Tag struct {\n\tID int64\n\tCode string `lockstep:\"unique\"`\n}\n")
	return m
}

func TestPromptUnderGoGenerate(t *testing.T) {
	m := moduleWithQuestions(t)
	term := m.onTerminal(t, "go", "generate", "./model")
	term.answer("Question 1 of 2", "b\r")
	term.answer("This is the first question", "discard Doc.Nope\r")
	term.answer("That does not fit", "discard Doc.Title\r")
	term.answer("Question 2 of 2", "b\r")
	term.answer("1  rename Doc.Title -> Doc.Heading", "\r")
	term.answer("Question 2 of 2", "9\r")
	term.answer("There is no such choice", "\r")
	// The statement is there to edit: rub out `<expression>"`.
	term.answer("Complete the statement", strings.Repeat("\x7f", 13)+"'t' || id\"\r")
	term.exits(0)
	plan := m.plans()[1]
	mustContain(t, plan, "rename Doc.Title -> Doc.Heading\n", "# answered at the prompt", `fill Tag.Code using "'t' || id"`)
	if strings.Contains(plan, "discard") {
		t.Errorf("an answer that was taken back is in\n%s", plan)
	}
}

func TestStoppingAtThePromptKeepsTheAnswers(t *testing.T) {
	m := moduleWithQuestions(t)
	term := m.onTerminal(t, "lockstep", "generate")
	term.answer("Question 1 of 2", "\r")
	term.answer("Question 2 of 2", "\x03")
	term.exits(3)
	mustContain(t, m.files()["questions.lockstep"], "\nrename Doc.Title -> Doc.Heading\n", "\n# fill Tag.Code")

	m.onTerminal(t, "lockstep", "generate", "--no-input").exits(3)
}
