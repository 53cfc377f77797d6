namespace Ingest.Formats.Importing.Ksy;

/// <summary>
/// Hands out identifiers that differ from each other, although their sources may differ only in case or punctuation.
/// </summary>
internal sealed class NameScope
{
    private readonly HashSet<string> _taken = [];

    public bool Contains(string id) => _taken.Contains(id);

    /// <summary>Keeps an identifier that is already in use from being handed out.</summary>
    public void Reserve(string id) => _taken.Add(id);

    /// <summary>An identifier for each name. The number that one gets in a clash takes no other's own name.</summary>
    public string[] ClaimAll(string[] names)
    {
        var unchanged = Array.ConvertAll(names, name => Names.Snake(name) is var id && _taken.Add(id) ? id : null);
        return [.. unchanged.Select((id, index) => id ?? Claim(names[index]))];
    }

    public string Claim(string name)
    {
        var snake = Names.Snake(name);
        var id = snake;
        for (var number = 2; !_taken.Add(id); number++)
        {
            id = $"{snake}_{number}";
        }

        return id;
    }
}
