using System.IO.Hashing;
using System.Text;

namespace Ingest.Sinks.Mapping;

/// <summary>
/// Hands out the names of one table's columns, or one schema's tables, changing only those that PostgreSQL cannot take.
/// </summary>
internal sealed class SqlNames(IEnumerable<string> reserved)
{
    private const int MaxNameBytes = 63;
    private const int SuffixBytes = 7;

    private static readonly string[] SystemColumns = ["xmin", "xmax", "cmin", "cmax", "ctid", "tableoid"];

    private readonly HashSet<string> _taken = [.. reserved];

    /// <summary>
    /// The name with a suffix that depends on the path alone, so that no other change to the layout alters it.
    /// </summary>
    public static string Spare(string name, string path)
    {
        var suffix = Crc32.HashToUInt32(Encoding.UTF8.GetBytes(path)) >> 8;
        return $"{Stem(name)}_{suffix:x6}";
    }

    /// <summary>As much of a name as leaves room for a suffix.</summary>
    public static string Stem(string name)
    {
        while (Encoding.UTF8.GetByteCount(name) > MaxNameBytes - SuffixBytes)
        {
            name = name[..^(char.IsLowSurrogate(name[^1]) ? 2 : 1)];
        }

        return name;
    }

    public static string Join(string prefix, string name) =>
        prefix.Length == 0 || name.Length == 0 ? prefix + name : $"{prefix}_{name}";

    public static string ForColumn(string name) => SystemColumns.Contains(name) ? name + "_" : name;

    public bool IsFree(string name) => !_taken.Contains(name);

    public string Take(string wanted, string path)
    {
        var name = Encoding.UTF8.GetByteCount(wanted) > MaxNameBytes ? Spare(wanted, path) : wanted;
        while (!_taken.Add(name))
        {
            name = Spare(name, path);
            path += "'";
        }

        return name;
    }
}
