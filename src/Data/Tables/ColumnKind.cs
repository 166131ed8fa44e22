namespace Ogive.Data;

/// <summary>What a column holds.</summary>
public enum ColumnKind
{
    /// <summary>Numbers.</summary>
    Number,

    /// <summary>True and false, or yes and no, which enter a model as 1 and 0.</summary>
    Logical,

    /// <summary>Text, which enters a model as a factor.</summary>
    Text,

    /// <summary>Cells with no single reading, such as numbers with a stray word. Using them as numbers is an error.</summary>
    Unreadable,
}
