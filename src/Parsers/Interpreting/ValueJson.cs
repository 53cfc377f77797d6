using System.Text.Encodings.Web;
using System.Text.Json;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>
/// Writes raw values as JSON: exact integers, bytes as hex, an enum as its label, and a node as an object of its named
/// fields and instances.
/// </summary>
internal sealed class ValueJson(Interpreter interpreter, Utf8JsonWriter json)
{
    public static readonly JsonWriterOptions Options = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        MaxDepth = int.MaxValue,
    };

    /// <summary>Long values go in pieces, as the writer asks for several times the size of what it is given.</summary>
    private const int PieceBytes = 16 << 10;

    private readonly HashSet<Node> _open = [];
    private long _repeatedNodes;

    /// <summary>Set for JSON that is stored, which also leaves out the fields that the layout does not store.</summary>
    public IJsonScalars? Conversions { get; init; }

    /// <summary>Called between the pieces of a long value, for the caller to pass on what is written.</summary>
    public Action? OnPiece { get; init; }

    /// <param name="place">Where the value stands, to name it in an error.</param>
    public void Write(Value? value, Place? place = null)
    {
        if (place is { } holder && Conversions?.TryWrite(json, value, holder) == true)
        {
            return;
        }

        switch (value)
        {
            case IntegerValue integer:
                json.WriteRawValue(integer.Number.ToString(), skipInputValidation: true);
                break;
            case EnumValue { Label: { } label }:
                json.WriteStringValue(label);
                break;
            case EnumValue unnamed:
                Write(new IntegerValue(unnamed.Number));
                break;
            case FloatValue real:
                WriteFloat(real);
                break;
            case BooleanValue flag:
                json.WriteBooleanValue(flag.IsTrue);
                break;
            case BytesValue bytes:
                WriteString(bytes.Bytes, asHex: true);
                break;
            case TextValue text:
                WriteString(interpreter.TryUtf8(text) ?? throw TreeErrors.InvalidText(place, text), asHex: false);
                break;
            case ArrayValue array:
                WriteArray(array, place);
                break;
            case Node { Type.Intrinsic: not Intrinsic.None } number:
                Write(interpreter.Get(number, number.Type.Find(VarInt.ValueField)!));
                break;

            // An instance may point back at a node that is being written.
            case Node node when !_open.Contains(node):
                WriteNode(node, place);
                break;
            default:
                json.WriteNullValue();
                break;
        }
    }

    private void WriteFloat(FloatValue real)
    {
        if (double.IsNaN(real.Number))
        {
            json.WriteStringValue("NaN");
        }
        else if (double.IsInfinity(real.Number))
        {
            json.WriteStringValue(real.Number > 0 ? "Infinity" : "-Infinity");
        }
        else if (real.IsSingle)
        {
            json.WriteNumberValue((float)real.Number);
        }
        else
        {
            json.WriteNumberValue(real.Number);
        }
    }

    private void WriteArray(ArrayValue array, Place? place)
    {
        json.WriteStartArray();
        for (var index = 0; index < array.Items.Count; index++)
        {
            Write(array.Items[index], place is { } whole ? whole with { Index = index } : null);
        }

        json.WriteEndArray();
    }

    private void WriteString(ReadOnlyMemory<byte> rest, bool asHex)
    {
        while (true)
        {
            var piece = rest.Span[..Math.Min(rest.Length, PieceBytes)];
            rest = rest[piece.Length..];
            if (asHex)
            {
                json.WriteStringValueSegment(Convert.ToHexStringLower(piece), isFinalSegment: rest.IsEmpty);
            }
            else
            {
                json.WriteStringValueSegment(piece, isFinalSegment: rest.IsEmpty);
            }

            if (rest.IsEmpty)
            {
                return;
            }

            OnPiece?.Invoke();
        }
    }

    private void WriteNode(Node node, Place? place)
    {
        if (place is { } at && node.Holder != at)
        {
            _repeatedNodes++;
        }

        TreeErrors.RequireEnd(place, _repeatedNodes, interpreter.Limits);
        _open.Add(node);
        json.WriteStartObject();
        foreach (var field in node.Type.Fields.Where(IsWritten))
        {
            var value = interpreter.GetOrNull(node, field, field.Conversion.IsLenient);
            json.WritePropertyName(field.Name);
            Write(value, new Place(node, field));
        }

        json.WriteEndObject();
        _open.Remove(node);
    }

    private bool IsWritten(Field field)
    {
        var isOmitted = Conversions is not null && field.Column.IsOmitted;
        return field.Id is not null && field.Kind != FieldKind.Parameter && !isOmitted && !field.RevealsSecret();
    }
}
