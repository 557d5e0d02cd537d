package main

import (
	"context"
	"fmt"
)

// generate times one changed field among many structs.
func (b *bench) generate(ctx context.Context) error {
	before, after := shape{structs: b.structs}, shape{structs: b.structs, widened: true}
	project, err := b.project(ctx, before, after)
	if err != nil {
		return err
	}
	atlas, err := b.atlas(ctx, project)
	if err != nil {
		return err
	}
	contenders := []func() (cost, error){b.generator(ctx, project, false), b.generator(ctx, project, true), atlas}
	if python := findDjango(ctx); python != "" {
		django, err := b.django(ctx, python, before, after)
		if err != nil {
			return err
		}
		contenders = append(contenders, django)
	}
	costs, err := b.compare(contenders...)
	if err != nil {
		return err
	}
	fmt.Fprintf(b.out, "One changed field among %d structs of 12 fields\n", b.structs)
	b.report("  Atlas's migrate diff / Lockstep", costs[2].time, costs[0].time)
	if len(costs) > 3 {
		b.report("  Django's makemigrations / Lockstep", costs[3].time, costs[0].time)
	} else {
		fmt.Fprintln(b.out, "  Django is not installed, so it was not measured.")
	}
	b.report("  Lockstep on an empty build cache / warm", costs[1].time, costs[0].time)
	return nil
}

// scale compares three kinds of size with a tenth of each.
func (b *bench) scale(ctx context.Context) error {
	n := b.structs
	history := func(migrations int) []shape {
		shapes := make([]shape, migrations+1)
		for i := range shapes {
			shapes[i] = shape{structs: 50, gained: i}
		}
		return shapes
	}
	for _, size := range []struct {
		what         string
		large, small []shape
	}{
		{fmt.Sprint(10*n, " structs"), []shape{{structs: 10 * n}, {structs: 10 * n, widened: true}}, []shape{{structs: n}, {structs: n, widened: true}}},
		{fmt.Sprint(2*n, " earlier migrations"), history(2 * n), history(n / 5)},
		{fmt.Sprint(n, " renames at once"), []shape{{structs: n}, {structs: n, renamed: n}}, []shape{{structs: n}, {structs: n, renamed: n / 10}}},
	} {
		var contenders []func() (cost, error)
		for _, shapes := range [][]shape{size.large, size.small} {
			project, err := b.project(ctx, shapes...)
			if err != nil {
				return err
			}
			contenders = append(contenders, b.generator(ctx, project, false))
		}
		costs, err := b.compare(contenders...)
		if err != nil {
			return err
		}
		b.report(size.what+" / a tenth: time", costs[0].time, costs[1].time)
		if large, small := costs[0].memory, costs[1].memory; small > 0 {
			fmt.Fprintf(b.out, "%-62s %7.2fx  (%d MB / %d MB)\n", size.what+" / a tenth: memory", float64(large)/float64(small), large>>20, small>>20)
		}
	}
	return nil
}
