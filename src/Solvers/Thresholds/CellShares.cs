using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>The share of each cell's weight at or below a threshold. Moving up touches only the slots that it passes.</summary>
internal sealed class CellShares(ThresholdSample sample, MergedRows merged)
{
    private readonly double[] below = HugePages.Allocate<double>(merged.FirstRows.Length);
    private readonly double[] shares = HugePages.Allocate<double>(merged.FirstRows.Length);
    private int latest = int.MaxValue;
    private int nextSlot;

    /// <summary>Valid until the next call.</summary>
    public ReadOnlySpan<double> At(int threshold)
    {
        if (threshold < latest)
        {
            Array.Clear(below);
            Array.Clear(shares);
            nextSlot = 0;
        }

        var (bins, cells, slot) = (merged.BinOfSlot, merged.CellOfSlot, nextSlot);
        var (slotWeights, cellWeights) = (sample.BinnedWeights, sample.DesignWeights);
        for (; slot < bins.Length && bins[slot] <= threshold; slot++)
        {
            if (slotWeights[slot] > 0)
                shares[cells[slot]] = (below[cells[slot]] += slotWeights[slot]) / cellWeights[cells[slot]];
        }

        (latest, nextSlot) = (threshold, slot);
        return shares;
    }
}
