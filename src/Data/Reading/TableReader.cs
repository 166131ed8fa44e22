using System.Text;

namespace Ogive.Data;

/// <summary>Tells a file's format from its first bytes, and hands it to that format's reader.</summary>
internal static class TableReader
{
    private const int SignatureBytes = 16;

    private enum Format
    {
        Delimited,
        Stata,
        Parquet,
        Workbook,
    }

    public static Table Read(
        Stream stream,
        string name,
        ReadOptions options,
        CancellationToken cancellationToken,
        int chunkBytes = DelimitedReader.ChunkBytes)
    {
        options.Validate();
        try
        {
            using var source = new ByteSource(stream, name);
            var format = Detect(source.Bytes.Peek(SignatureBytes), name);
            if (options.Sheet is not null && format != Format.Workbook)
                throw new InputException($"{name} is not an Excel workbook, so it has no sheets; leave out --sheet.");

            // No type of the Parquet or Excel packages appears here, so reading another format does not load them.
            return format switch
            {
                Format.Stata => StataReader.Read(source.Seekable(cancellationToken), name, options, cancellationToken),
                Format.Parquet => ParquetTable.Read(source.Seekable(cancellationToken), name, options, cancellationToken),
                Format.Workbook => WorkbookReader.Read(source.Seekable(cancellationToken), name, options, cancellationToken),
                _ => DelimitedReader.Read(source, options, isSheet: false, chunkBytes, cancellationToken),
            };
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{name} is a truncated or damaged gzip file; download or compress it again.", error);
        }
        catch (DecoderFallbackException error)
        {
            throw new InputException(
                $"{name} has bytes that are not valid in its encoding; name the right one with --encoding.", error);
        }
        catch (Exception error) when (error is not InputException && error.GetBaseException() is IOException cause)
        {
            throw new InputException($"Cannot read {name} ({cause.Message.TrimEnd('.')}); check the file and try again.", error);
        }
    }

    public static InputException Damaged(string name, string format, Exception? cause = null) =>
        new($"{name} is a truncated or damaged {format} file; download or save it again.", cause);

    /// <summary>Whether a package's exception can only mean bad bytes. Packages throw all kinds for those.</summary>
    public static bool IsDamage(Exception error) => error is not (InputException or OperationCanceledException);

    private static Format Detect(ReadOnlySpan<byte> start, string name) => start switch
    {
        _ when start.StartsWith("<stata_dta>"u8) => Format.Stata,
        [>= 102 and <= 115, 1 or 2, 1, ..] => Format.Stata,
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20 and not (9 or 10 or 13), ..] => Format.Parquet,
        [(byte)'P', (byte)'K', 3, 4, ..] => Format.Workbook,
        [0xD0, 0xCF, 0x11, 0xE0, ..] => throw new InputException(
            $"{name} is an Excel .xls workbook or has a password; save it as .xlsx without one, or as CSV."),
        [0xFD, (byte)'7', (byte)'z', ..] or [0x28, 0xB5, 0x2F, 0xFD, ..] => throw new InputException(
            $"{name} is compressed with xz or zstd; decompress it, or use gzip."),
        _ => Format.Delimited,
    };
}
