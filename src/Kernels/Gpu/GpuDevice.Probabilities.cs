namespace Ogive.Kernels.Gpu;

internal sealed partial class GpuDevice
{
    public void Predict(in Probabilities model, RowRange rows, DeviceMatrix destination)
    {
        using var pass = Begin();
        var coefficients = pass.Upload(model.Coefficients.AsSpan(0, destination.Columns * model.CoefficientCount));
        foreach (var slab in pass.Slabs(rows))
            Predict(slab, model, coefficients, slab.Write(destination));
    }

    public void InverseProbabilityContrast(in Probabilities model, DeviceMatrix d, DeviceMatrix z, double limit,
        DeviceMatrix destination)
    {
        using var pass = Begin();
        var coefficients = pass.Upload(model.Coefficients.AsSpan(0, destination.Columns * model.CoefficientCount));
        foreach (var slab in pass.Slabs(d.Rows))
        {
            var probabilities = slab.Scratch(destination.Columns);
            Predict(slab, model, coefficients, probabilities);
            slab.ForEach(destination.Columns,
                new InverseProbabilityKernel(probabilities, slab.Read(d), slab.Read(z), slab.Write(destination), limit));
        }
    }

    public void BinaryLikelihood(in Probabilities model, DeviceMatrix outcome, in RowWeights weights, Span<double> gradients,
        Span<double> logLikelihoods, Span<double> curvatures)
    {
        var (p, members) = (model.X.Columns, weights.Count);
        using var pass = Begin();
        var coefficients = pass.Upload(model.Coefficients.AsSpan(0, members * model.CoefficientCount));
        var (slopeTotals, valueTotals) = (pass.Zeros(members * p), pass.Zeros(logLikelihoods.IsEmpty ? 0 : members));
        var bendTotals = pass.Zeros(curvatures.IsEmpty ? 0 : members * p * p);
        foreach (var slab in pass.Slabs(model.X.Rows))
        {
            var (x, slopes) = (slab.Read(model.X), slab.Scratch(members));
            var values = logLikelihoods.IsEmpty ? pass.None : slab.Scratch(members);
            var bends = curvatures.IsEmpty ? pass.None : slab.Scratch(members);
            var index = LinearIndex.Of(slab, model.X, model.Cells, coefficients);
            slab.ForEach(members, new LikelihoodKernel(index, slab.Read(outcome),
                slab.Weights(weights), pass.Read(session.NormalTail), slopes, values, bends, model.Link));
            slab.AddSums(slopes, x, slopeTotals);
            if (!logLikelihoods.IsEmpty)
                slab.AddSums(values, pass.None, valueTotals);
            if (!curvatures.IsEmpty)
                slab.AddProducts(bends, x, x, bendTotals, lowerOnly: true);
        }

        pass.Download(slopeTotals, gradients[..slopeTotals.Stride]);
        pass.Download(valueTotals, logLikelihoods[..valueTotals.Stride]);
        DownloadSymmetric(pass, bendTotals, p, curvatures);
    }

    private void Predict(Slab slab, in Probabilities model, Block coefficients, Block destination) =>
        slab.ForEach(destination.Columns, new PredictKernel(LinearIndex.Of(slab, model.X, model.Cells, coefficients),
            slab.Pass.Read(session.NormalTail), destination, model.Link));
}
