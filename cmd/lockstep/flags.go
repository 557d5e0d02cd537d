package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/project"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// openProject opens the project that the command was started in.
func openProject(cmd *cobra.Command) (*project.Project, error) {
	p, err := project.Open(".")
	if err != nil {
		return nil, err
	}
	p.Waiting = func() { fmt.Fprintln(cmd.ErrOrStderr(), "Waiting for another Lockstep to finish writing.") }
	return p, nil
}

// choice is a flag that takes one of a few words, in any letter case.
type choice[S ~string] struct {
	value *S
	words []S
}

func choiceFlag[S ~string](cmd *cobra.Command, value *S, name, usage string, words ...S) {
	c := choice[S]{value, words}
	cmd.Flags().Var(c, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(strings.Split(c.Type(), "|"), cobra.ShellCompDirectiveNoFileComp))
}

func (c choice[S]) String() string { return string(*c.value) }

func (c choice[S]) Type() string {
	words := make([]string, len(c.words))
	for i, word := range c.words {
		words[i] = string(word)
	}
	return strings.Join(words, "|")
}

func (c choice[S]) Set(text string) error {
	if *c.value = S(strings.ToLower(text)); !slices.Contains(c.words, *c.value) {
		return fmt.Errorf("use one of %s", strings.ReplaceAll(c.Type(), "|", ", "))
	}
	return nil
}

// answerFlags are how questions are answered without a prompt.
type answerFlags struct {
	do           []string
	yes, noInput bool
}

func (a *answerFlags) register(cmd *cobra.Command, prompts bool) {
	cmd.Flags().StringArrayVar(&a.do, "do", nil, "give a `statement`, such as \"rename User.Name -> User.FullName\"; may be repeated")
	cmd.Flags().BoolVarP(&a.yes, "yes", "y", false, "take the best guess wherever it is complete and loses no data")
	if a.noInput = true; prompts {
		cmd.Flags().BoolVar(&a.noInput, "no-input", false, "never prompt; write open questions to a file and exit with status 3")
	}
}

// answering reads the flags. The caller must call done.
func (a *answerFlags) answering() (answering project.Answering, done func(), err error) {
	var problems model.Problems
	for i, text := range a.do {
		// The line of a position is the number of the flag.
		s, err := statement.Parse(text, model.Position{File: "--do", Line: i + 1, Column: 1})
		problems.Include(err)
		answering.Do = append(answering.Do, s)
	}
	answering.Yes, done = a.yes, func() {}
	if len(problems) == 0 && !a.noInput {
		if p := openPrompt(); p != nil {
			answering.Ask, done = p.ask, p.close
		}
	}
	return answering, done, problems.Err()
}
