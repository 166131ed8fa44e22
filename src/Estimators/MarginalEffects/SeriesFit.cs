using System.Runtime.CompilerServices;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// One lane's least squares on R = [X, P, P·I, P·g(P)]. Every estimate is linear in its coefficients: the part of R
/// after X is the integral of the MTE up to P, so averages of the MTE are differences and slopes of R.
/// </summary>
internal sealed class SeriesFit : IMarginalFit
{
    private readonly SeriesPlan plan;
    private readonly ChoiceFit choice;
    private readonly ChoiceSample sample;
    private readonly EffectShape shape;
    private readonly LeastSquares solver;
    private readonly List<(string Quantity, string Term, double[] Gradient)> reported = [];
    private readonly double[] p, column, gradient, atStart, observed, everyone;

    public SeriesFit(SeriesPlan plan, ChoiceFit choice, EffectShape shape)
    {
        (this.plan, this.choice, sample, this.shape) = (plan, choice, choice.Sample, shape);
        FirstShapeColumn = sample.Covariates + 1 + plan.Interactions.Length;
        var size = FirstShapeColumn + shape.Count;
        (Regressors, solver) = (choice.Device.Allocate(sample.Rows, size), new LeastSquares(choice.Device, size, 1));
        sample.CopyCovariates(choice.Device, Regressors);
        (p, column, Coefficients) = (new double[sample.Rows], new double[sample.Rows], new double[size]);
        (gradient, atStart, observed, everyone) = (new double[size], new double[size], new double[size], new double[size]);
        ListCoefficients(size);
    }

    public DeviceMatrix Regressors { get; }

    public double[] Coefficients { get; }

    public int FirstShapeColumn { get; }

    public Cholesky Gram => solver.Gram;

    public void Fit(in RowWeights weights, Ledger ledger)
    {
        if (!TrySolve(weights))
            throw new SolverException("the propensity had too few distinct values for the series");
        Report(weights, ledger, null);
    }

    public bool TrySolve(in RowWeights weights)
    {
        Fill(choice.P, slope: false);
        solver.Fit(Regressors, plan.Y, weights, Coefficients);
        return Gram.Rank == Gram.Size;
    }

    /// <summary>Spoils the regressors.</summary>
    public void Report(in RowWeights weights, Ledger ledger, Sandwich? covariance)
    {
        var (options, support) = (sample.Options, plan.Support);
        void Add(string quantity, double scale, Keys keys, bool isEffect = false)
        {
            Dense.Scale(gradient, scale);
            ledger.AddLinear(quantity, gradient, Coefficients, covariance, keys, isEffect);
        }

        foreach (var (quantity, term, own) in reported)
            ledger.AddLinear(quantity, own, Coefficients, covariance, new(Term: term));
        for (var i = 0; i < options.V.Count; i++)
        {
            At(choice.Point, options.V[i], slope: true, gradient);
            Add("mte", 1, new(V: options.V[i], Extrapolated: support.Excludes(options.V[i])), isEffect: true);
        }

        for (var i = 0; i < options.V.Count; i++)
        {
            At(choice.Point, options.V[i], slope: false, gradient);
            Add("tt", 1 / options.V[i], new(V: options.V[i], Extrapolated: support.Excludes(options.V[i])), isEffect: true);
        }

        var treated = choice.Sums(1)[0];
        At(choice.Means, 1, slope: false, everyone);
        SumEffects(weights, observed);
        everyone.CopyTo(gradient, 0);
        Add("ate", 1, new(Extrapolated: support.Extrapolates(0)));
        observed.CopyTo(gradient, 0);
        Add("att", 1 / treated, new(Extrapolated: support.Extrapolates(1)));
        everyone.CopyTo(gradient, 0);
        Dense.AddScaled(gradient, -1 / choice.Total, observed);
        Add("atu", 1 / (1 - (treated / choice.Total)), new(Extrapolated: support.Extrapolates(2)));
        if (options.Late is [var from, var to])
        {
            At(choice.Point, from, slope: false, atStart);
            At(choice.Point, to, slope: false, gradient);
            Dense.AddScaled(gradient, -1, atStart);
            Add("late", 1 / (to - from), new(Extrapolated: support.Excludes(from) || support.Excludes(to)));
        }

        for (var policy = 0; policy < choice.PolicyNames.Length; policy++)
        {
            Fill(choice.Factors.Column(ChoiceFit.FactorOfPolicy(policy)), slope: false);
            SumEffects(weights, gradient);
            Dense.AddScaled(gradient, -1, observed);
            Add("prte", 1 / choice.Moved(policy),
                new(Group: choice.PolicyNames[policy], Extrapolated: support.ExtrapolatesPolicy(policy)));
        }

        Fill(choice.P, slope: true);
        for (var policy = 0; policy < ChoiceFit.MarginalPolicies.Length; policy++)
        {
            var factor = ChoiceFit.FactorOfMarginalPolicy(policy);
            SumEffects(weights.Times(choice.Factors.Column(factor)), gradient);
            Add("mprte", 1 / choice.Sums(factor)[0],
                new(Statistic: ChoiceFit.MarginalPolicies[policy], Extrapolated: support.ExtrapolatesRows(factor)));
        }
    }

    /// <summary>Writes the columns after X at these propensities, or their derivatives.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(double[] at, bool slope, DeviceMatrix destination)
    {
        for (var j = sample.Covariates; j < destination.Columns; j++)
        {
            var values = j > sample.Covariates && j < FirstShapeColumn ? plan.Interactions[j - sample.Covariates - 1].Values
                : null;
            for (var row = 0; j < FirstShapeColumn && row < column.Length; row++)
                column[row] = (slope ? 1 : at[row]) * (values is null ? 1 : values[row]);
            for (var row = 0; j >= FirstShapeColumn && row < column.Length; row++)
                column[row] = shape.At(j - FirstShapeColumn, at[row], slope);
            choice.Device.Upload([new HostColumn(column)], null, destination.Column(j));
        }
    }

    private void Fill(DeviceMatrix propensity, bool slope)
    {
        choice.Device.Download(propensity, p);
        Fill(p, slope, Regressors);
    }

    private void SumEffects(in RowWeights weights, double[] sums)
    {
        Array.Clear(sums);
        choice.Device.Sums(Regressors.Slice(sample.Covariates, sums.Length - sample.Covariates), weights,
            sums.AsSpan(sample.Covariates));
    }

    /// <summary>One row of what <see cref="Fill(double[], bool, DeviceMatrix)"/> writes, with zeros for X.</summary>
    private void At(double[] covariates, double v, bool slope, double[] row)
    {
        Array.Clear(row);
        row[sample.Covariates] = slope ? 1 : v;
        for (var i = 0; i < plan.Interactions.Length; i++)
        {
            var (covariate, _, centre, scale) = plan.Interactions[i];
            row[sample.Covariates + 1 + i] = row[sample.Covariates] * (covariates[covariate] - centre) * scale;
        }

        for (var term = 0; term < shape.Count; term++)
            row[FirstShapeColumn + term] = shape.At(term, v, slope);
    }

    /// <summary>β, γ and λ on the columns as the user gave them.</summary>
    private void ListCoefficients(int size)
    {
        var terms = sample.Regressors.Terms;
        reported.AddRange(sample.OriginalGradients(sample.Covariates, size).Select((own, j) => ("beta0", terms[j], own)));
        var gammas = shape.Terms.Prepend(terms[0]).Select(term => ("gamma", term, Gradient: new double[size])).ToList();
        reported.AddRange(gammas);
        gammas[0].Gradient[sample.Covariates] = 1;
        for (var term = 0; term < shape.Count; term++)
        {
            foreach (var (j, part) in shape.Reported(term).Index())
                gammas[j].Gradient[FirstShapeColumn + term] = part;
        }

        foreach (var (i, (covariate, _, centre, scale)) in plan.Interactions.Index())
        {
            reported.Add(("lambda", terms[covariate], new double[size]));
            (reported[^1].Gradient[sample.Covariates + 1 + i], gammas[0].Gradient[sample.Covariates + 1 + i]) =
                (scale, -centre * scale);
        }
    }
}
