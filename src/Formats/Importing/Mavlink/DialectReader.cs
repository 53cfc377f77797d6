using System.Xml.Linq;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Mavlink;

/// <summary>Gathers the messages of a dialect's file, and of all that it includes. Each file is read once.</summary>
internal sealed class DialectReader(ImportOptions options)
{
    private static readonly string[] TopElements = ["include", "version", "dialect", "enums", "messages"];

    private readonly IncludeSearch _includes = new(options.IncludeFolders, options.Sources);
    private readonly SortedDictionary<int, MavlinkMessage> _byId = [];
    private readonly Dictionary<string, MavlinkMessage> _byName = [];

    /// <returns>The messages, in the order of their ids.</returns>
    /// <exception cref="DiagnosticException">A file is wrong or missing.</exception>
    public List<MavlinkMessage> Read(SourceText source)
    {
        HashSet<string> seen = [Path.GetFullPath(source.Name)];
        var pending = new Queue<SourceText>([source]);
        while (pending.TryDequeue(out var next))
        {
            var file = new XmlFile(next, options.Sources);
            CheckTop(file);
            ReadMessages(file);
            foreach (var included in file.Root.Elements("include").Select(include => Find(file, include)))
            {
                if (seen.Add(Path.GetFullPath(included.Name)))
                {
                    pending.Enqueue(included);
                }
            }
        }

        return [.. _byId.Values];
    }

    private static void CheckTop(XmlFile file)
    {
        if (file.Root.Name != "mavlink")
        {
            throw file.PlaceOf(file.Root).Error($"A MAVLink dialect starts with <mavlink>, not <{file.Root.Name}>.");
        }

        file.RequireOnly(file.Root, TopElements);
    }

    private void ReadMessages(XmlFile file)
    {
        var reader = new MessageReader(file);
        foreach (var list in file.Root.Elements("messages"))
        {
            file.RequireOnly(list, ["message"]);
            foreach (var element in list.Elements("message"))
            {
                Add(reader.Read(element));
            }
        }
    }

    private void Add(MavlinkMessage message)
    {
        var earlier = _byId.GetValueOrDefault(message.Id) ?? _byName.GetValueOrDefault(message.Name);
        if (earlier is null)
        {
            _byId.Add(message.Id, message);
            _byName.Add(message.Name, message);
        }
        else if (!earlier.IsSameAs(message))
        {
            var shared = earlier.Id == message.Id ? $"id {message.Id}" : "name";
            throw message.Place.Error(
                $"{message.Name} has the same {shared} as {earlier.Name} at {earlier.Place.Position}. "
                    + "Remove or change one of them."
            );
        }
    }

    private SourceText Find(XmlFile file, XElement include)
    {
        var place = file.PlaceOf(include);
        var name = include.Value.Trim();
        return _includes.Find(place, looksBeside: true, name)
            ?? throw place.Error($"The included file '{name}' is not found. Put it beside this one, or add -I FOLDER.");
    }
}
