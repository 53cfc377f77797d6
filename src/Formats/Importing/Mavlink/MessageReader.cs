using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Mavlink;

/// <summary>Reads and checks the <c>message</c> elements of one file.</summary>
internal sealed partial class MessageReader(XmlFile file)
{
    private const int MaxId = 0xff_ffff;
    private const int MaxPayloadBytes = 255;

    /// <summary>A byte that senders fill in themselves.</summary>
    private const string VersionType = "uint8_t_mavlink_version";

    private static readonly string[] Parts = ["field", "extensions", "description", "deprecated", "superseded", "wip"];

    public MavlinkMessage Read(XElement element)
    {
        file.RequireOnly(element, Parts);
        var name = Require(element, "name").Value;
        var doc = OneLine(element.Element("description")?.Value);
        var message = new MavlinkMessage(ReadId(element), name, ReadFields(element), doc, file.PlaceOf(element));
        if (message.Bytes > MaxPayloadBytes)
        {
            throw message.Place.Error(
                $"The fields of {name} take {message.Bytes} bytes, but a message has at most {MaxPayloadBytes}."
            );
        }

        return message;
    }

    private static string? OneLine(string? text) =>
        string.IsNullOrWhiteSpace(text) ? null : Blanks().Replace(text, " ").Trim();

    private static string? DocOf(XElement field)
    {
        string?[] sentences =
        [
            OneLine(field.Attribute("units")?.Value) is { } units ? $"[{units}]" : null,
            OneLine(field.Value),
            Note("multiplier", "to be multiplied by"),
            Note("enum", "see"),
            Note("invalid", "if unknown:"),
        ];
        return OneLine(string.Join(' ', sentences));

        string? Note(string name, string words) => field.Attribute(name) is { } note ? $"({words} {note.Value})" : null;
    }

    /// <summary>The official generator also takes <c>int8</c> for <c>int8_t</c>, and <c>array</c> for it too.</summary>
    private static MavlinkType? FindType(string written)
    {
        var name = written switch
        {
            VersionType => "uint8_t",
            "array" => "int8_t",
            _ => written,
        };
        return MavlinkType.All.FirstOrDefault(type => type.Name == name || type.Name == $"{name}_t");
    }

    [GeneratedRegex(@"\s+")]
    private static partial Regex Blanks();

    [GeneratedRegex(@"\A(?<item>.*?)(\[(?<count>[^\]]*)\])?\z", RegexOptions.Singleline)]
    private static partial Regex TypeParts();

    private int ReadId(XElement message)
    {
        var written = Require(message, "id");
        return int.TryParse(written.Value, NumberStyles.Integer, provider: null, out var id) && id is >= 0 and <= MaxId
            ? id
            : throw file.PlaceOf(written)
                .Error($"A message's id is a number from 0 to {MaxId}, not '{written.Value}'.");
    }

    private List<MavlinkField> ReadFields(XElement message)
    {
        var fields = new List<MavlinkField>();
        var names = new HashSet<string>();
        var isExtension = false;
        foreach (var part in message.Elements())
        {
            if (part.Name == "extensions")
            {
                RequireMark(part, isSecond: isExtension);
                isExtension = true;
            }
            else if (part.Name == "field")
            {
                fields.Add(ReadField(part, isExtension));
                if (!names.Add(fields[^1].Name))
                {
                    throw file.PlaceOf(part).Error($"The message has two fields '{fields[^1].Name}'. Rename one.");
                }
            }
        }

        return fields;
    }

    private void RequireMark(XElement extensions, bool isSecond)
    {
        if (isSecond || extensions.HasElements)
        {
            throw file.PlaceOf(extensions).Error("Write <extensions/> once, and empty, before the first added field.");
        }
    }

    private MavlinkField ReadField(XElement field, bool isExtension)
    {
        var written = Require(field, "type");
        var parts = TypeParts().Match(written.Value).Groups;
        var item = parts["item"].Value;
        if (FindType(item) is not { } type)
        {
            var advice = Suggestions.OrList(item, MavlinkType.All.Select(known => known.Name));
            throw file.PlaceOf(written).Error($"'{item}' is not a MAVLink type.{advice}");
        }

        byte? count = parts["count"].Success ? ReadCount(written, parts["count"].Value) : null;
        return new MavlinkField(Require(field, "name").Value, type, count, isExtension, DocOf(field));
    }

    private byte ReadCount(XAttribute type, string written) =>
        byte.TryParse(written, out var count) && count > 0
            ? count
            : throw file.PlaceOf(type).Error($"An array has 1 to {byte.MaxValue} items, not '{written}'.");

    private XAttribute Require(XElement element, string name) =>
        element.Attribute(name) is { } found && !string.IsNullOrWhiteSpace(found.Value)
            ? found
            : throw file.PlaceOf(element).Error($"This <{element.Name}> needs the attribute '{name}'.");
}
