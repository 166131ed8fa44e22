using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using Ogive.Data;

namespace Ogive.Estimators;

/// <summary>A hash of a column's cells that is the same on every processor, whatever file they were read from.</summary>
internal static class ColumnDigest
{
    private const int CellsInChunk = 4096;
    private const long MissingBits = 0x7FF8_0000_0000_0000;

    public static string Of(Column column)
    {
        var hash = new XxHash128();
        if (column.Kind is ColumnKind.Number or ColumnKind.Logical)
        {
            // Processors disagree on the bits of NaN. Adding zero turns -0 into 0.
            var values = column.Values;
            Append(hash, values.Length,
                row => double.IsNaN(values[row]) ? MissingBits : BitConverter.DoubleToInt64Bits(values[row] + 0.0));
        }

        if (column.Labels is not null || column.ValueLabels is not null)
        {
            var (codes, levels) = column.AsFactor();
            Append(hash, codes.Length, row => codes[row]);
            foreach (var level in levels)
                hash.Append(Encoding.UTF8.GetBytes(level + '\0'));
        }

        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    private static void Append(XxHash128 hash, int rows, Func<int, long> bitsAt)
    {
        var chunk = new byte[CellsInChunk * sizeof(long)];
        for (var start = 0; start < rows; start += CellsInChunk)
        {
            var count = Math.Min(CellsInChunk, rows - start);
            for (var i = 0; i < count; i++)
                BinaryPrimitives.WriteInt64LittleEndian(chunk.AsSpan(i * sizeof(long)), bitsAt(start + i));
            hash.Append(chunk.AsSpan(0, count * sizeof(long)));
        }
    }
}
